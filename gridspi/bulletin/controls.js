const month = document.getElementById("month");
const earlier = document.getElementById("earlier");
const later = document.getElementById("later");

function show(place) {
  month.selectedIndex = place;
  for (const part of document.querySelectorAll("[data-month]")) {
    part.toggleAttribute("hidden", part.dataset.month !== month.value);
  }
  earlier.disabled = place === month.length - 1;
  later.disabled = place === 0;
}

// Every month's table is sorted alike, so that the order holds while the reader steps.
function sortBy(column, direction) {
  const sign = direction === "ascending" ? 1 : -1;
  const names = new Intl.Collator(document.documentElement.lang, { numeric: true });
  const compare = (a, b) => {
    if (column === 0) return sign * names.compare(a.textContent, b.textContent);
    const [x, y] = [a, b].map((cell) => Number(cell.dataset.order));
    return Number.isNaN(x) - Number.isNaN(y) || sign * (x - y) || 0;
  };
  for (const table of document.querySelectorAll(".sortable")) {
    const body = table.querySelector(".parts");
    body.append(...[...body.rows].sort((a, b) => compare(a.cells[column], b.cells[column])));
    for (const heading of table.tHead.rows[0].cells) {
      heading.ariaSort = heading.cellIndex === column ? direction : null;
    }
  }
}

month.addEventListener("change", () => show(month.selectedIndex));
earlier.addEventListener("click", () => show(month.selectedIndex + 1));
later.addEventListener("click", () => show(month.selectedIndex - 1));
for (const heading of document.querySelectorAll(".sortable thead th")) {
  heading.addEventListener("click", () => {
    sortBy(heading.cellIndex, heading.ariaSort === "ascending" ? "descending" : "ascending");
  });
}
document.querySelector("nav").hidden = false;
show(0);
