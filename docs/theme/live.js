// Brings the manual's studies to life, in the reader's theme.

const studies = document.querySelectorAll("track-tree");

function followTheme() {
  const isLight = document.documentElement.matches(".light, .rust");
  studies.forEach((study) => study.setAttribute("theme", isLight ? "light" : "dark"));
}

if (studies.length > 0) {
  followTheme();
  new MutationObserver(followTheme).observe(document.documentElement, { attributeFilter: ["class"] });
  import(new URL("../embed.js", location.href).href);
}
