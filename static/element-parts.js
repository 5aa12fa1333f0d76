// The pieces of the element's body.

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {object} properties
 * @param {(Node | string)[]} children
 */
export function make(tag, properties = {}, ...children) {
  const element = document.createElement(tag);
  Object.assign(element, properties).append(...children);
  return element;
}

/**
 * The engine escapes all text in its HTML.
 * @param {{html: string, stops?: [left: number, title: string, lines: string[]][]}} part
 */
export function figure({ html, stops }) {
  const element = make("div", { className: "figure", innerHTML: html });
  if (html.startsWith("<table")) Object.assign(element, { tabIndex: 0, role: "group", ariaLabel: "Table" });
  if (!stops?.length) return element;
  const readout = make("pre");
  const crosshair = element.appendChild(make("div", { className: "crosshair", hidden: true }, readout));
  element.onpointerleave = () => (crosshair.hidden = true);
  element.onpointermove = ({ clientX }) => {
    const x = clientX - element.getBoundingClientRect().left;
    const [left, title, lines] = stops.reduce((best, stop) => (Math.abs(stop[0] - x) < Math.abs(best[0] - x) ? stop : best));
    readout.textContent = [title, ...lines].join("\n");
    crosshair.style.left = `${left}px`;
    crosshair.classList.toggle("flipped", 2 * left > element.clientWidth);
    crosshair.hidden = false;
  };
  return element;
}
