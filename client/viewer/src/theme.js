// The colours of the picture. The categories start with the colour-blind-safe set of Okabe and Ito, then Paul Tol's.
import { interpolateRgb, piecewise } from "d3-interpolate";

export const FONT = "system-ui, -apple-system, 'Segoe UI', Roboto, 'Helvetica Neue', Arial, sans-serif";

const ramp = (...stops) => piecewise(interpolateRgb, stops);

// Communities lie apart, so they can do with colours that are less easily told apart.
const MORE = ["#aa4499", "#8c564b", "#ee6677", "#7b6fd0", "#66a61e", "#1b6a7a", "#b8860b", "#f781bf"];

export const THEMES = {
  light: {
    paper: "#ffffff", ink: "#1f2933", muted: "#5f6b7a", link: "#64748b", missing: "#b4bcc6", empty: "#f3f5f8",
    categories: ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00",
      "#332288", "#999933", "#882255", "#44aa99", "#ddcc77", "#117733"],
    more: MORE, apart: "#c2410c",
    sequential: ramp("#b5dfc3", "#56b7be", "#2a80b9", "#28479a", "#161f55"),
    diverging: ramp("#a8480a", "#e9a55b", "#d9dadc", "#68a9d4", "#14548f"),
  },
  dark: {
    paper: "#14181f", ink: "#e6eaf0", muted: "#9aa5b4", link: "#94a3b8", missing: "#5d6775", empty: "#1c222b",
    categories: ["#2f8fd0", "#e69f00", "#12b087", "#cc79a7", "#8fd0f5", "#e56f14",
      "#8574e0", "#aaaa44", "#bb4a80", "#6cc9ba", "#ddcc77", "#339955"],
    more: MORE, apart: "#fb8a50",
    sequential: ramp("#37477f", "#2d78ae", "#35abae", "#8fd6a0", "#f3f0a6"),
    diverging: ramp("#f5a54a", "#a66f35", "#4b525c", "#3c7fb2", "#7cc6f7"),
  },
};
