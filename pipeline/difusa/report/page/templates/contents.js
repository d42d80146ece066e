// Marks the section that is being read, and keeps its entry in view in the contents.
const contents = document.querySelector("nav");
const entries = [...contents.querySelectorAll("li > a[href^='#']")];

function markCurrent() {
  const isAbove = (link) => document.getElementById(link.hash.slice(1)).getBoundingClientRect().top < 120;
  const current = entries.findLast(isAbove) ?? entries[0];
  if (current.hasAttribute("aria-current")) return;
  for (const link of entries) link.removeAttribute("aria-current");
  current.setAttribute("aria-current", "location");
  const offset = current.offsetTop - contents.scrollTop;
  if (offset < 0 || offset > contents.clientHeight - 40) contents.scrollTop = current.offsetTop - contents.clientHeight / 2;
}

addEventListener("scroll", markCurrent, { passive: true });
markCurrent();
addEventListener("beforeprint", () => {
  for (const folded of document.querySelectorAll("details")) folded.open = true;
});
