// Makes the page quicker to use. Every view works without it.
(() => {
  "use strict";

  const POLL_MILLISECONDS = 700;
  // A form that is still here this long after it was sent may be sent again.
  const BUSY_MILLISECONDS = 15_000;
  // A browser takes letters that follow one another within this time for one word.
  const TYPING_MILLISECONDS = 1000;
  const main = document.querySelector("main");
  const all = (selector, root = document) => [...root.querySelectorAll(selector)];

  const clock = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "short" });

  function localiseTimes(root) {
    for (const time of all("time", root)) time.textContent = clock.format(new Date(time.dateTime));
  }

  localiseTimes(document);

  // Parts of a view are replaced by those of a fresh copy, which keeps the focus and the scrolling.

  async function fetchView(address, signal) {
    const offline = document.getElementById("offline");
    try {
      const response = await fetch(address, { signal });
      if (response.status >= 500) throw new Error(response.statusText);
      const view = new DOMParser().parseFromString(await response.text(), "text/html");
      offline.hidden = true;
      return view;
    } catch {
      if (!signal?.aborted) offline.hidden = false;
      return null;
    }
  }

  function replaceParts(view) {
    localiseTimes(view);
    const focused = document.activeElement;
    for (const part of all("[data-part]")) {
      const fresh = view.getElementById(part.id);
      if (!part.isConnected || !fresh || fresh.innerHTML === part.innerHTML) continue;
      const scrolled = all(".scroll, .chart", part).map((it) => it.scrollLeft);
      part.replaceChildren(...fresh.childNodes);
      all(".scroll, .chart", part).forEach((it, at) => (it.scrollLeft = scrolled[at] ?? 0));
    }
    if (focused.isConnected || !focused.id) return;
    const successor = document.getElementById(focused.id);
    successor?.focus({ preventScroll: true });
    if (focused.type === "text" && successor?.name === focused.name) successor.value = focused.value;
  }

  async function poll() {
    const isLeaving = document.querySelector("form[aria-busy]");
    const view = document.hidden || isLeaving ? null : await fetchView(location.href);
    if (view && !document.querySelector("form[aria-busy]")) {
      const hasEnded = !view.querySelector("main[data-live]");
      // A list stays, so that a filter which is being typed is not lost.
      if (hasEnded && !view.getElementById("queue")) return location.reload();
      replaceParts(view);
      if (hasEnded) return;
    }
    setTimeout(poll, POLL_MILLISECONDS);
  }

  if ("live" in main.dataset) setTimeout(poll, 150);

  // A file is read again whenever a choice changes.

  const queryOf = (form) =>
    new URLSearchParams([...new FormData(form)].filter(([, value]) => value !== ""));
  const addressOf = (path, query) => (query.size ? `${path}?${query}` : path);
  const choices = document.getElementById("choices");
  let reading;

  async function readAgain() {
    reading?.abort();
    reading = new AbortController();
    const { signal } = reading;
    const query = queryOf(choices);
    const address = addressOf(choices.getAttribute("action"), query);
    history.replaceState(null, "", address);
    document.getElementById("replace").action = addressOf("/files", query);
    choices.dataset.stale = "";
    const view = await fetchView(address, signal);
    if (signal.aborted) return;
    delete choices.dataset.stale;
    if (!view) return;
    if (!view.getElementById("choices")) return location.reload();
    replaceParts(view);
    for (const fault of all("details .fault", choices)) fault.closest("details").open = true;
  }

  // Each letter that is typed into a list changes it, and a fresh list would forget those before.
  let typedAt = -Infinity;
  let pause;
  choices?.addEventListener("keydown", (event) => {
    if (event.target.matches("select") && event.key.length === 1) typedAt = performance.now();
  });
  choices?.addEventListener("change", function readOnceTyped() {
    const wait = typedAt + TYPING_MILLISECONDS - performance.now();
    clearTimeout(pause);
    if (wait <= 0) return readAgain();
    reading?.abort();
    pause = setTimeout(readOnceTyped, wait);
  });

  addEventListener("submit", (event) => {
    const form = event.target;
    const method = event.submitter?.getAttribute("formmethod") ?? form.method;
    if (method === "post") {
      if (form.ariaBusy) event.preventDefault();
      form.ariaBusy = "true";
      setTimeout(() => (form.ariaBusy = null), BUSY_MILLISECONDS);
      return;
    }
    event.preventDefault();
    if (form === choices) return readAgain();
    const query = queryOf(form);
    query.delete("zone");
    const zone = -new Date().getTimezoneOffset();
    if (zone && (query.has("since") || query.has("until"))) query.set("zone", zone);
    location.assign(addressOf(form.getAttribute("action"), query));
  });

  // The back button may bring a view back as it was left.
  addEventListener("pageshow", (event) => event.persisted && location.reload());

  // A file may be dropped anywhere on a view that takes one.

  const file = document.getElementById("file");

  function takeFile() {
    const limit = Number(file.dataset.limit);
    const isTooLarge = file.files[0]?.size > limit;
    const fault = isTooLarge ? `The file is over the limit of ${limit / 2 ** 20} MiB.` : "";
    document.getElementById("file-fault").textContent = fault;
    if (isTooLarge) file.value = "";
    if (file.files.length && "prompt" in file.dataset) file.form.requestSubmit();
  }

  if (file) {
    file.addEventListener("change", takeFile);
    addEventListener("dragover", (event) => {
      if (!event.dataTransfer.types.includes("Files")) return;
      event.preventDefault();
      main.classList.add("dragging");
    });
    addEventListener("dragleave", () => main.classList.remove("dragging"));
    addEventListener("drop", (event) => {
      const { files } = event.dataTransfer;
      if (files.length === 0) return;
      event.preventDefault();
      main.classList.remove("dragging");
      if (files.length > 1) {
        document.getElementById("file-fault").textContent = "Drop one file at a time.";
        return;
      }
      file.files = files;
      takeFile();
    });
  }

  // Menus close on a click elsewhere, or Escape. A link to a field unfolds and focuses it.

  addEventListener("click", (event) => {
    for (const menu of all(".menu[open]")) menu.open = menu.contains(event.target);
    const link = event.target.closest("#choices a[href^='#']");
    const target = link && document.getElementById(link.hash.slice(1));
    if (!target) return;
    event.preventDefault();
    target.closest("details")?.setAttribute("open", "");
    target.scrollIntoView({ block: "center" });
    (target.querySelector("input, select, textarea") ?? target).focus({ preventScroll: true });
  });

  addEventListener("keydown", (event) => {
    const menu = event.key === "Escape" && document.querySelector(".menu[open]");
    if (!menu) return;
    menu.open = false;
    menu.querySelector("summary").focus();
  });
})();
