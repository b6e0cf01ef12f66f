// Every word and number that the page shows comes through here. It follows core/messages.py.

const WORDINGS = JSON.parse(document.getElementById("wordings").textContent);
const PLURALS = new Intl.PluralRules(WORDINGS["map.language"]);

/**
 * A number in one of Python's formats: none, `g`, `.3g` or `.2f`. Before those may come `z`, which drops the
 * sign of a zero, and a comma, which groups the thousands.
 */
function numeral(value, format = "") {
  const [, unsigned, grouped, digits = 6, kind] = format.match(/^(z?)(,?)(?:\.(\d+))?([fg]?)$/);
  let text = kind === "f" ? value.toFixed(digits) : String(kind ? Number(value.toPrecision(digits)) : value);
  if (unsigned && Number(text) === 0) text = text.replace("-", "");
  const [whole, ...fraction] = text.split(".");
  const groups = grouped ? whole.split(/\B(?=(?:\d{3})+$)/) : [whole];
  return [groups.join(WORDINGS["map.thousands_mark"]), ...fraction].join(WORDINGS["map.decimal_mark"]);
}

/** A wording as a list of pieces, so that a parameter may be an element. `count` chooses among its forms. */
function phrase(code, parameters = {}) {
  const forms = WORDINGS[code];
  const wording =
    typeof forms === "string" ? forms : (forms[PLURALS.select(parameters.count)] ?? forms.other);
  return wording.split(/\{(.*?)\}/).map((piece, index) => {
    if (index % 2 === 0) return piece;
    const [, name, agreeing, format] = piece.match(/^(\w+)(!n)?(?::(.*))?$/);
    if (parameters[name] === undefined) throw new Error(`${code}: {${name}}`);
    if (agreeing) {
      const index = WORDINGS["map.plural_index"][PLURALS.select(parameters[name])];
      return format.split("|").at(typeof parameters[name] === "number" ? index : -1);
    }
    return typeof parameters[name] === "number" ? numeral(parameters[name], format) : parameters[name];
  });
}

const say = (code, parameters) => phrase(code, parameters).join("");
/** A warning, in the form in which Python packs those that hold for a whole subregion. */
const message = (code, parameters) => ({ code, text: say(code, parameters) });
const sentences = (...texts) => texts.filter(Boolean).join(" ");

const figure = (hazard, value) => numeral(value, `.${hazard.decimals}f`);
const quantity = (hazard, value) => say("map.quantity", { value: figure(hazard, value), unit: hazard.unit });
const zoneTitle = (zone) => (zone.value === null ? say("map.site_study") : zone.name);
const subregionTitle = ({ name, value, tail }) =>
  value === null ? say("map.site.study_subregion", { letter: tail[0].toUpperCase() }) : name;
const stationTitle = (station) => station.name || say("map.station.unnamed", { station: station.id });

/** A zone's value, which is never rounded. */
const exact = (hazard, value) =>
  rounded(value, hazard.decimals) === value ? figure(hazard, value) : numeral(value);

function position({ latitude, longitude }) {
  const east = usualLongitude(longitude);
  return say("map.position", {
    latitude: say(latitude < 0 ? "map.south" : "map.north", { degrees: Math.abs(latitude) }),
    longitude: say(east < 0 ? "map.west" : "map.east", { degrees: Math.abs(east) }),
  });
}
