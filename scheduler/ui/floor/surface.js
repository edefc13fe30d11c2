// Shows the HTML that surface.py sends, redraws only the parts that changed, and reports taps.

const DOUBLE_TAP_MS = 700;
const DOUBLE_TAP_PIXELS = 24;
const SETTLE_MS = 3000;
const GIVE_UP_MS = 8000;

export default function ({ data, parentElement, setTriggerValue }) {
  const root = parentElement.querySelector(".floor");
  root.surface ??= attach(root);
  root.surface.send = (taps) => setTriggerValue("taps", taps);
  root.surface.draw(data);
}

function attach(root) {
  const surface = { draw };
  const drawn = new Map();
  // Each message carries all the unanswered taps, as Streamlit keeps only the last of quick ones.
  let unanswered = [];
  let lastClick = null;

  function draw({ html, answered }) {
    const fresh = document.createElement("template");
    fresh.innerHTML = html;
    const parts = [...fresh.content.querySelectorAll("[data-part]")];
    const sources = parts.map((part) => [part.dataset.part, part.outerHTML]);
    if (sources.map(([name]) => name).join("\n") !== [...drawn.keys()].join("\n")) {
      drawn.clear();
      root.replaceChildren(fresh.content);
    } else {
      parts.forEach((part, at) => {
        if (drawn.get(sources[at][0]) !== sources[at][1]) redraw(part);
      });
    }
    sources.forEach(([name, source]) => drawn.set(name, source));
    unanswered.filter((tap) => answered.includes(tap.id)).forEach(settle);
  }

  function find(name) {
    return root.querySelector(`[data-part="${CSS.escape(name)}"]`);
  }

  function redraw(fresh) {
    const part = find(fresh.dataset.part);
    const focused = part.contains(document.activeElement) && document.activeElement;
    // A card never shrinks, or the one below would slide under a finger.
    if (part.matches(".card")) part.style.minHeight = `${part.offsetHeight}px`;
    part.className = fresh.className;
    part.replaceChildren(...fresh.childNodes);
    if (focused && focused !== part) {
      const sameJob = focused.dataset.go && part.querySelectorAll("[data-go]");
      const target = [...(sameJob || [])].find((each) => each.dataset.go === focused.dataset.go);
      (target ?? part).focus({ preventScroll: true });
    }
  }

  function settle(tap) {
    unanswered = unanswered.filter((other) => other !== tap);
    const part = find(tap.part);
    part?.removeAttribute("aria-busy");
    // Done on a printer that clears itself brings up Done for the next print, in the same place.
    const successor = tap.slot && part?.querySelector(`button[data-slot="${tap.slot}"]`);
    if (successor && successor.dataset.tap !== tap.action) {
      successor.disabled = true;
      setTimeout(() => (successor.disabled = false), SETTLE_MS);
    }
  }

  root.addEventListener("click", ({ target }) => {
    const button = target.closest("button");
    if (button?.dataset.go) {
      const card = find(button.dataset.go);
      card?.scrollIntoView({ block: "center" });
      card?.focus({ preventScroll: true });
    }
    const part = button?.dataset.tap && button.closest("[data-part]");
    if (!part || part.hasAttribute("aria-busy")) return;
    const { tap: action, slot } = button.dataset;
    const tap = { id: `${Date.now()} ${Math.random()}`, action, slot, part: part.dataset.part };
    part.setAttribute("aria-busy", "true");
    unanswered.push(tap);
    surface.send(unanswered.map(({ id, action, part }) => ({ id, action, part })));
    setTimeout(() => unanswered.includes(tap) && settle(tap), GIVE_UP_MS);
  });

  // A tap may scroll the page, or open or close a dialog, and so put another button under it.
  function swallowDoubleTap(event) {
    if (!root.isConnected) return document.removeEventListener("click", swallowDoubleTap, true);
    if (!event.isTrusted || event.detail === 0) return;
    const isRepeat =
      lastClick &&
      event.timeStamp - lastClick.timeStamp < DOUBLE_TAP_MS &&
      Math.hypot(event.clientX - lastClick.clientX, event.clientY - lastClick.clientY) <
        DOUBLE_TAP_PIXELS;
    if (isRepeat) {
      event.preventDefault();
      event.stopImmediatePropagation();
    } else {
      lastClick = event.target.closest("button") ? event : null;
    }
  }
  document.addEventListener("click", swallowDoubleTap, true);

  return surface;
}
