// The page is complete without this script, which folds the contents on a phone, marks the section in view,
// and helps with whatever is wider than the screen.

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

document.querySelector("nav").addEventListener("keydown", (event) => {
  const list = event.target.closest("details");
  if (event.key !== "Escape" || !narrow.matches || !list) return;
  list.open = false;
  list.querySelector("summary").focus();
});

// Only what scrolls needs a stop for the Tab key, or a word to say that there is more.
const aids = new Map();
const watcher = new ResizeObserver((entries) => {
  for (const { target } of entries) {
    const wide = target.scrollWidth > target.clientWidth + 1;
    target.tabIndex = wide || target.scrollHeight > target.clientHeight + 1 && !target.matches(".formula > *") ? 0 : -1;
    const image = target.querySelector("img");
    const small = image && target.clientWidth < parseFloat(image.style.getPropertyValue("--least"));
    aids.get(target).hidden = !wide && !small;
  }
});
for (const box of document.querySelectorAll(".pan, .scroll, .formula > div")) {
  if (box.matches(".pan")) {
    const button = Object.assign(document.createElement("button"), { className: "fit" });
    const name = (fitted) => (button.textContent = fitted ? "Enlarge the figure" : "Scroll sideways, or show it whole");
    button.addEventListener("click", () => {
      const fitted = box.classList.toggle("fitted");
      box.tabIndex = fitted ? -1 : 0;
      name(fitted);
    });
    name(box.classList.contains("fitted"));
    aids.set(box, button);
  } else {
    aids.set(box, Object.assign(document.createElement("p"), { className: "hint", textContent: "Scroll sideways for the rest." }));
  }
  (box.closest(".formula") ?? box).after(aids.get(box));
  watcher.observe(box);
}

const links = [...contents.querySelectorAll("a")];
const headings = links.map((link) => document.getElementById(link.getAttribute("href").slice(1)));
addEventListener("scroll", () => {
  const current = headings.findLastIndex((heading) => heading.getBoundingClientRect().top < 120);
  links.forEach((link, index) => link.setAttribute("aria-current", index === current));
}, { passive: true });
