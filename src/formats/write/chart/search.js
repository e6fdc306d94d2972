// Adds details under the pointer, and a search that follows jobs through the chart and the tables.
// It comes after zoom.js, and uses its names.

const tip = document.getElementById("tip");
const search = document.getElementById("search");
const found = document.getElementById("found");
const hint = found.textContent;

// A title becomes a label when it is first pointed at, or the browser would show its own tip over ours.
function detailsOf(part) {
  const title = part.querySelector(":scope > title");
  if (title) part.setAttribute("aria-label", title.textContent);
  title?.remove();
  return part.getAttribute("aria-label");
}

let pointed;

function pointAt(index) {
  if (index === pointed) return;
  for (const part of svg.querySelectorAll(".pointed")) part.classList.remove("pointed");
  for (const part of svg.querySelectorAll(`[data-job="${index}"]`)) part.classList.add("pointed");
  pointed = index;
}

const jobAt = (event) => jobs.get(event.target.closest("[data-job]")?.dataset.job);

function showDetails(event) {
  const details = event.target.matches("svg *") && detailsOf(event.target);
  const job = jobAt(event);
  tip.hidden = !details;
  if (details) {
    const isBar = job && event.target.matches(".bars *");
    tip.textContent = isBar ? `${details}\nThe job ${job.about}` : details;
    const beside = (at, size, room) => (at + 14 + size > room ? at - 14 - size : at + 14);
    tip.style.left = `${beside(event.clientX, tip.offsetWidth, innerWidth)}px`;
    tip.style.top = `${beside(event.clientY, tip.offsetHeight, innerHeight)}px`;
  }
  pointAt(job?.index);
}

addEventListener("pointermove", showDetails);
addEventListener("pointerdown", showDetails);

// A job's exact name finds that job alone, so that "J1" does not bring J10 along.
function matches() {
  const wanted = search.value.trim().toLowerCase();
  if (!wanted) return [];
  const all = [...jobs.values()];
  const named = all.filter((job) => job.name.trim().toLowerCase() === wanted);
  const mentions = (job) => `${job.name} ${job.tag} ${job.own}`.toLowerCase().includes(wanted);
  return named.length ? named : all.filter(mentions);
}

function follow() {
  const followed = matches();
  const indexes = new Set(followed.map((job) => job.index));
  const isSearching = search.value.trim() !== "";
  document.querySelector(".tables").classList.toggle("searching", isSearching);
  svg.classList.toggle("following", followed.length > 0);
  for (const part of document.querySelectorAll("[data-job]")) {
    const isFollowed = indexes.has(part.dataset.job);
    part.classList.toggle("followed", isFollowed);
    if (part.matches("tr")) part.hidden = isSearching && !isFollowed;
  }
  if (!isSearching) found.textContent = hint;
  else if (followed.length === 0) found.textContent = "No job matches.";
  else if (followed.length > 1) found.textContent = `${followed.length} jobs match.`;
  else found.textContent = `${followed[0].name} ${followed[0].about}. Enter zooms to it.`;
}

function zoomToFollowed() {
  const shown = spans().filter(({ rect }) => rect.classList.contains("followed"));
  if (shown.length === 0) return;
  const from = Math.min(...shown.map((it) => it.from));
  const size = Math.max(...shown.map((it) => it.to)) - from;
  show(from - size / 20, size * 1.1);
}

const suggest = () => search.list.append(...[...jobs.values()].map((job) => new Option(job.name)));

search.addEventListener("focus", suggest, { once: true });
search.addEventListener("input", follow);
search.addEventListener("keydown", (event) => event.key === "Enter" && zoomToFollowed());

addEventListener("click", (event) => {
  const isInChart = svg.contains(event.target);
  if (isInChart ? wasDrag : !event.target.closest(".tables tbody")) return;
  const name = jobAt(event)?.name ?? "";
  search.value = search.value === name ? "" : name;
  follow();
  if (!isInChart) svg.scrollIntoView({ block: "nearest" });
});

document.getElementById("print").addEventListener("click", () => print());
