
// Without this script, and in print, the tabs of a set follow one another under their titles.
document.querySelectorAll(".tabs").forEach((set, setNumber) => {
  const panels = [...set.children];
  const list = Object.assign(document.createElement("div"), { role: "tablist" });
  const tabs = panels.map((panel, number) => {
    const tab = Object.assign(document.createElement("button"), { role: "tab", id: `tab-${setNumber}-${number}` });
    tab.innerHTML = panel.querySelector(".tab-title").innerHTML;
    tab.querySelectorAll("[id]").forEach((each) => each.removeAttribute("id"));
    Object.assign(panel, { role: "tabpanel", id: `${tab.id}-panel` });
    tab.setAttribute("aria-controls", panel.id);
    panel.setAttribute("aria-labelledby", tab.id);
    return tab;
  });
  const show = (chosen) => tabs.forEach((tab, number) => {
    tab.setAttribute("aria-selected", number === chosen);
    tab.tabIndex = number === chosen ? 0 : -1;
    panels[number].classList.toggle("behind", number !== chosen);
  });
  tabs.forEach((tab, number) => {
    tab.addEventListener("click", () => show(number));
    tab.addEventListener("keydown", (event) => {
      const next = { ArrowLeft: number - 1, ArrowRight: number + 1, Home: 0, End: -1 }[event.key];
      if (next === undefined) return;
      event.preventDefault();
      show((next + tabs.length) % tabs.length);
      tabs.at(next % tabs.length).focus();
    });
  });
  // A link to something in a tab brings that tab forward.
  const reveal = (address) => {
    const target = address && document.getElementById(decodeURIComponent(address.slice(1)));
    const number = panels.findIndex((panel) => target && panel.contains(target));
    if (number < 0) return;
    show(number);
    requestAnimationFrame(() => (target.checkVisibility() ? target : set).scrollIntoView());
  };
  addEventListener("click", (event) => reveal(event.target.closest("a[href^='#']")?.hash));
  addEventListener("hashchange", () => reveal(location.hash));
  list.append(...tabs);
  set.prepend(list);
  show(0);
  reveal(location.hash);
});
