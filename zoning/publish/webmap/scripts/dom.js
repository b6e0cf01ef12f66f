// Building elements. Text only ever becomes text nodes, so a name cannot become markup.

const byId = (id) => document.getElementById(id);
/** Whether screens.css has found the screen too small for things to float over the map. */
const cramped = () => getComputedStyle(byId("legend")).position !== "fixed";

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name, value);
    else if (value !== null && value !== false) element.setAttribute(name, value);
  }
  element.append(...present(children));
  return element;
}

const present = (children) => children.flat(Infinity).filter((child) => child || child === 0);
const html = (tag, attributes = {}, ...children) => filled(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
const show = (parent, ...children) => parent.replaceChildren(...present(children));

const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const rounded = (value, decimals) => Number(value.toFixed(decimals));
const colourText = (channels) => `rgb(${channels.join(" ")})`;

/** A longitude from −180 to 180. The map's longitudes run on past that, to keep an area in one piece. */
const usualLongitude = (longitude) =>
  Math.abs(longitude) > 180 ? rounded(nearMeridian(longitude, 0), 9) : longitude;
