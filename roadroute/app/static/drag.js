// Carries a row to a slot in one of several lists, by mouse, finger or keyboard.
// A list is [data-list], a row is [data-row] with a .grip. drop(row, list, index) counts the index without the row itself.
// A list that is [data-unordered] has one slot, whose index is null.

import { h } from "./dom.js";
import { speak } from "./notices.js";

const SLACK_PX = 5; // less than this is a click
const EDGE_PX = 56; // this near an edge, the lists scroll

class Carry {
  constructor(scroller, row, drop) {
    Object.assign(this, { scroller, row, drop });
    this.slots = [...scroller.querySelectorAll("[data-list]")].flatMap((list) => this.slotsOf(list));
    const list = row.closest("[data-list]");
    const index = list.dataset.unordered ? 0 : [...list.querySelectorAll("[data-row]")].indexOf(row);
    this.home = this.slots.find((slot) => slot.list === list && slot.index === index);
    this.mark = scroller.appendChild(h("div.slot"));
    row.classList.add("lifted");
    this.aim(this.home);
  }

  slotsOf(list) {
    const top = this.scroller.getBoundingClientRect().top - this.scroller.scrollTop;
    const rows = list.dataset.unordered ? [] : [...list.querySelectorAll("[data-row]")].filter((row) => row !== this.row);
    const boxes = rows.map((row) => row.getBoundingClientRect());
    const first = (list.querySelector("[data-row]") ?? list.querySelector("ol")).getBoundingClientRect().top;
    return [first, ...boxes.map((box) => box.bottom)].map((y, index) => ({ list, index, y: y - top }));
  }

  aim(slot) {
    this.slot = slot;
    this.mark.hidden = !slot;
    if (slot) this.mark.style.top = `${slot.y}px`;
  }

  // The nearest slot of the list under the pointer. Away from the lists there is none, and letting go changes nothing.
  point(x, y) {
    const box = this.scroller.getBoundingClientRect();
    if (x < box.left || x > box.right || y < box.top - EDGE_PX || y > box.bottom + EDGE_PX) return this.aim(null);
    const list = document.elementFromPoint(x, y)?.closest("[data-list]");
    const away = (slot) => Math.abs(slot.y - (y - box.top + this.scroller.scrollTop));
    const slots = this.slots.filter((slot) => !list || slot.list === list);
    this.aim(slots.reduce((best, slot) => (away(slot) < away(best) ? slot : best)));
    this.scroller.scrollTop += (Math.max(0, y - box.bottom + EDGE_PX) - Math.max(0, box.top + EDGE_PX - y)) / 5;
  }

  step(slots, lists) {
    const starts = this.slots.filter((slot) => slot.index === 0);
    const next = lists ? starts[starts.findIndex((slot) => slot.list === this.slot.list) + lists] : this.slots[this.slots.indexOf(this.slot) + slots];
    if (!next) return;
    this.aim(next);
    this.mark.scrollIntoView({ block: "nearest" });
    speak(next.list.getAttribute("aria-label") + (next.list.dataset.unordered ? "" : `, place ${next.index + 1}`));
  }

  end(dropped) {
    this.mark.remove();
    this.row.classList.remove("lifted");
    if (!dropped || !this.slot || this.slot === this.home) return;
    const { list, index } = this.slot;
    this.drop(this.row.dataset.row, list.dataset.list, list.dataset.unordered ? null : index);
  }
}

function byPointer(scroller, row, down, drop) {
  const listening = new AbortController();
  const on = (type, action) => addEventListener(type, action, { signal: listening.signal });
  let [carry, ghost, last] = [null, null, down];
  const follow = () => {
    if (listening.signal.aborted) return;
    ghost.style.transform = `translate(${last.clientX + 14}px, ${last.clientY - 44}px)`;
    carry.point(last.clientX, last.clientY);
    requestAnimationFrame(follow);
  };
  const end = (dropped) => {
    listening.abort();
    if (!carry) return;
    ghost.remove();
    document.body.classList.remove("dragging");
    if (dropped) carry.point(last.clientX, last.clientY);
    // Lists that were drawn afresh meanwhile are not those that were aimed at.
    carry.end(dropped && row.isConnected);
  };
  on("pointermove", (event) => {
    if (event.pointerId !== down.pointerId) return;
    last = event;
    if (carry || Math.hypot(event.clientX - down.clientX, event.clientY - down.clientY) < SLACK_PX) return;
    carry = new Carry(scroller, row, drop);
    ghost = document.body.appendChild(h("div.ghost", row.querySelector("b").textContent));
    document.body.classList.add("dragging");
    follow();
  });
  on("pointerup", (event) => event.pointerId === down.pointerId && end(true));
  on("pointercancel", () => end(false));
  on("keydown", (event) => event.key === "Escape" && end(false));
}

export function dragging(scroller, drop) {
  scroller.addEventListener("pointerdown", (event) => {
    // A finger on the rest of the row scrolls.
    const row = event.target.closest(event.pointerType === "mouse" ? ".grip, .line" : ".grip")?.closest("[data-row]");
    if (row && event.button === 0) byPointer(scroller, row, event, drop);
  });
  let carry = null;
  const end = (dropped) => {
    const ended = carry;
    carry = null;
    ended?.end(dropped);
  };
  scroller.addEventListener("focusout", () => end(false));
  scroller.addEventListener("keydown", (event) => {
    if (!event.target.matches(".grip")) return;
    const step = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] }[event.key];
    const pressed = event.key === " " || event.key === "Enter";
    if (event.key === "Escape") end(false);
    else if (pressed && carry) end(true);
    else if (pressed) {
      carry = new Carry(scroller, event.target.closest("[data-row]"), drop);
      speak("Picked up. Up and down choose the place, left and right the vehicle. Space drops it, Escape cancels.");
    } else if (step && carry) carry.step(...step);
    else return;
    event.preventDefault();
  });
  return scroller;
}
