// The page is complete without this script, which folds the contents on a phone and marks the section in view.

const narrow = matchMedia("(max-width: 62rem)");
const contents = document.getElementById("contents");
const fold = () => (contents.open = !narrow.matches);
narrow.addEventListener("change", fold);
fold();

for (const link of document.querySelectorAll("nav a")) {
  link.addEventListener("click", () => {
    if (narrow.matches) link.closest("details").open = false;
  });
}

const links = [...contents.querySelectorAll("a")];
const headings = links.map((link) => document.getElementById(link.getAttribute("href").slice(1)));
addEventListener("scroll", () => {
  const current = headings.findLastIndex((heading) => heading.getBoundingClientRect().top < 120);
  links.forEach((link, index) => link.setAttribute("aria-current", index === current));
}, { passive: true });
