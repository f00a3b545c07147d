// A uPlot chart that follows its container's width and the theme, with a legend and a readout under the pointer.
import { el, refill } from "../dom.js";
import { swatch } from "../parts.js";
import { plotOptions } from "./options.js";

/**
 * @typedef {object} Series
 * @property {(number | null)[]} values
 * @property {string} colour A custom property of the theme.
 * @property {"line" | "dashed" | "faint" | "dots" | "area" | "upper" | "lower"} style An upper is filled down to the lower that follows it.
 * @property {boolean} [mayLeave] Whether the scale ignores it.
 *
 * @typedef {object} Entry A line of the legend and of the readout.
 * @property {string} name
 * @property {string} colour
 * @property {string} style
 * @property {(place: number) => string} [read]
 *
 * @typedef {object} Figure
 * @property {number[]} x
 * @property {string[]} [keys] The round at each x. Without them, both axes hold powers of ten.
 * @property {Series[]} series Drawn in this order.
 * @property {Entry[]} entries
 * @property {"share" | "signed"} [unit] Shares are written as percentages; both show zero.
 */

export class Chart {
  #holder = el("div", { class: "plot", role: "img" });
  #legend = el("ul", { class: "legend" });
  #readout = el("div", { class: "readout", hidden: true });
  #placeholder = el("p", { class: "placeholder", hidden: true });
  /** @type {Figure} */
  #figure = { x: [], series: [], entries: [] };
  /** @type {uPlot | undefined} */
  #plot;
  #layout = "";
  #height;

  element = el("div", {}, this.#holder, this.#legend, this.#placeholder);

  /**
   * @param {string} label What it shows, for those who cannot see it.
   * @param {number} height
   * @param {AbortSignal} signal
   */
  constructor(label, height, signal) {
    this.#holder.ariaLabel = label;
    this.#height = height;
    const sizes = new ResizeObserver(() => this.#plot?.setSize(this.#size()));
    sizes.observe(this.#holder);
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => this.#plot?.redraw(), { signal });
    signal.addEventListener("abort", () => {
      sizes.disconnect();
      this.#plot?.destroy();
    });
  }

  /**
   * @param {Figure} figure
   * @param {string} whyEmpty Shown in its place if there is nothing to draw.
   */
  draw(figure, whyEmpty) {
    const isEmpty = figure.x.length === 0 || figure.series.length === 0;
    this.#holder.hidden = isEmpty;
    this.#legend.hidden = isEmpty;
    this.#placeholder.hidden = !isEmpty;
    this.#placeholder.textContent = whyEmpty;
    if (isEmpty) {
      return;
    }

    this.#figure = figure;
    refill(
      this.#legend,
      figure.entries.map(({ name, colour, style }) => el("li", {}, swatch(colour, style), name)),
    );

    /** @type {uPlot.AlignedData} */
    const data = [figure.x, ...figure.series.map(({ values }) => values)];
    const layout = JSON.stringify([
      figure.unit,
      Math.ceil(Math.log2(figure.x.length)),
      figure.series.map(({ colour, style, mayLeave }) => [colour, style, mayLeave]),
    ]);
    if (this.#plot && layout === this.#layout) {
      this.#plot.setData(data);
      return;
    }

    this.#layout = layout;
    this.#plot?.destroy();
    this.#plot = new uPlot(
      { ...this.#size(), ...plotOptions(() => this.#figure), hooks: { setCursor: [(plot) => this.#read(plot)] } },
      data,
      this.#holder,
    );
    this.#plot.over.append(this.#readout);
  }

  #size() {
    return { width: Math.max(this.#holder.clientWidth, 200), height: this.#height };
  }

  /** @param {uPlot} plot */
  #read({ cursor: { idx: place, left = 0 }, over }) {
    const { keys, entries } = this.#figure;
    this.#readout.hidden = place == null || !keys || left < 0;
    if (place == null || !keys) {
      return;
    }

    this.#readout.replaceChildren(
      el("strong", {}, keys[place]),
      ...entries.flatMap(({ name, colour, style, read }) =>
        read
          ? el(
              "div",
              {},
              swatch(colour, style),
              el("span", { class: "name" }, name),
              el("span", { class: "number" }, read(place)),
            )
          : [],
      ),
    );
    const width = this.#readout.offsetWidth;
    this.#readout.style.left = `${left + width + 14 < over.clientWidth ? left + 14 : Math.max(left - width - 14, -over.offsetLeft)}px`;
  }
}
