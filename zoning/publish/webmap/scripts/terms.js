// What the page's terms and symbols mean.

/** The terms that the page uses for some hazards, as keys under `term` and `meaning` in the catalogue. */
function termsFor(hazards) {
  const any = (test) => hazards.some(test);
  return present([
    hazards.map(({ name }) => name),
    "zone_value",
    any((hazard) => hazard.laws.length || hazard.zones.some((zone) => zone.formula)) && "symbols",
    any((hazard) => !hazard.source) && "estimate",
    any((hazard) => hazard.target) && "target",
    any((hazard) => hazard.tails) && ["tail", "shape", "subregion"],
    any((hazard) => hazard.max_altitude_m || hazard.zones.some((zone) => zone.value === null)) && "study",
  ]);
}

const explanation = (name) =>
  html(
    "p",
    { "data-term": name, tabindex: -1 },
    html("b", {}, say(`map.term.${name}`)),
    " ",
    say(`map.meaning.${name}`),
  );

/** A label that leads to its explanation. */
function explained(name, text) {
  const open = () => {
    byId("terms").open = true;
    byId("terms").querySelector(`[data-term=${name}]`).focus();
  };
  return html("button", { class: "explained", title: say(`map.meaning.${name}`), click: open }, text);
}
