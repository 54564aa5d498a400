// The slider, the filter and playing in step. Listeners sit on the document, so that a page with
// a thousand copies does no work for any of them until it is touched.
"use strict";
document.documentElement.classList.add("scripted");

// The reference is steered back by changing its pace; only a drift this large is worth a seek.
const SEEK_BEYOND_SECONDS = 0.5;
const CANNOT_PLAY =
  "This browser cannot reach or play both files. The frames shown are stored in this page.";

const all = (root, selector) => [...root.querySelectorAll(selector)];
const sidesOf = (copy) => all(copy, ".side");
const timesOf = (side) => all(side, ".shot").map((shot) => Number(shot.dataset.time));

function clock(seconds) {
  const tenths = Math.round(seconds * 10);
  const minutes = String(Math.floor(tenths / 600) % 60).padStart(2, "0");
  const rest = ((tenths % 600) / 10).toFixed(1).padStart(4, "0");
  return `${Math.floor(tenths / 36000)}:${minutes}:${rest}`;
}

function showTimes(copy, times) {
  const sides = sidesOf(copy);
  sides.forEach((side, n) => (side.querySelector(".now").textContent = clock(times[n])));
  const distances = timesOf(sides[0]).map((time) => Math.abs(time - times[0]));
  const nearest = distances.indexOf(Math.min(...distances));
  for (const side of sides) {
    const { outline } = all(side, ".shot")[nearest].dataset;
    all(side, "polygon").forEach((polygon) => polygon.setAttribute("points", outline));
  }
  const { start, end } = sides[0].dataset;
  const cursor = `${(100 * (times[0] - start)) / (end - start)}%`;
  copy.querySelector(".plot")?.style.setProperty("--cursor", cursor);
}

function showStep(copy) {
  const slider = copy.querySelector("input");
  const step = Number(slider?.value ?? 0);
  for (const side of sidesOf(copy)) {
    all(side, ".shot").forEach((shot, n) => (shot.hidden = n !== step));
  }
  const times = sidesOf(copy).map((side) => timesOf(side)[step]);
  showTimes(copy, times);
  slider?.setAttribute("aria-valuetext", `query ${clock(times[0])}, reference ${clock(times[1])}`);
}

// Resolves to a video from the first of a side's `urls` that this browser can play.
async function loadVideo({ urls, picture }) {
  for (const url of urls.split(" ")) {
    const video = Object.assign(document.createElement("video"), { playsInline: true, src: url });
    await new Promise((settled) => (video.onloadedmetadata = video.onerror = settled));
    if (picture === undefined ? !video.error : video.videoWidth > 0) return video;
    unload(video);
  }
  return null;
}

function unload(video) {
  video.removeAttribute("src");
  video.load();
  video.remove();
}

// Plays one copy's two files in step, with the sound of either.
class Player {
  static current = null;
  videos = [];

  constructor(copy) {
    this.copy = copy;
    this.button = copy.querySelector("button");
    this.slider = copy.querySelector("input");
    this.sides = sidesOf(copy);
    // Matching instants of the query and of the reference, from the copy's start to its end.
    this.knots = this.sides.map((side) => [+side.dataset.start, ...timesOf(side), +side.dataset.end]);
  }

  async start() {
    Player.current?.stop();
    Player.current = this;
    this.say("");
    this.button.textContent = "Loading";
    const loaded = await Promise.all(this.sides.map((side) => loadVideo(side.dataset)));
    this.videos = loaded.filter(Boolean);
    if (Player.current !== this) return this.videos.forEach(unload);
    if (this.videos.length < 2) return this.stop(CANNOT_PLAY);
    this.chooseSound();
    this.videos.forEach((video, n) => {
      video.onerror = () => this.stop(CANNOT_PLAY);
      video.hidden = video.videoWidth === 0;
      this.sides[n].querySelector("svg").before(video);
    });
    this.videos[0].ontimeupdate = () => this.follow();
    this.videos[0].onended = () => this.stop();
    this.seek(this.knots[0][0]);
    this.toggle();
  }

  chooseSound() {
    const heard = this.copy.querySelector("select")?.selectedIndex ?? 0;
    this.videos.forEach((video, n) => (video.muted = n !== heard));
  }

  toggle() {
    if (this.videos.length < 2) return this.stop();
    const resume = this.videos[0].paused;
    this.button.textContent = resume ? "Pause" : "Play both";
    for (const video of this.videos) {
      if (!resume) video.pause();
      else video.play().catch((error) => error.name === "AbortError" || this.stop(CANNOT_PLAY));
    }
    if (!resume) this.seek(this.videos[0].currentTime);
  }

  referenceTime(time) {
    const [query, reference] = this.knots;
    const after = query.findIndex((knot) => knot > time);
    if (after <= 0) return reference.at(after);
    const share = (time - query[after - 1]) / (query[after] - query[after - 1]);
    return reference[after - 1] + share * (reference[after] - reference[after - 1]);
  }

  seek(time) {
    this.videos[0].currentTime = time;
    this.videos[1].currentTime = this.referenceTime(time);
  }

  follow() {
    const [query, reference] = this.videos;
    const time = query.currentTime;
    if (time >= this.knots[0].at(-1)) return this.stop();
    const behind = this.referenceTime(time) - reference.currentTime;
    if (Math.abs(behind) <= SEEK_BEYOND_SECONDS) {
      reference.playbackRate = this.copy.dataset.speed * (1 + behind);
    } else if (!reference.seeking) {
      reference.currentTime += behind;
    }
    showTimes(this.copy, [time, reference.currentTime]);
    const gaps = this.knots[0].slice(1, -1).map((knot) => Math.abs(knot - time));
    if (this.slider) this.slider.value = gaps.indexOf(Math.min(...gaps));
  }

  stop(message = "") {
    if (Player.current !== this) return;
    Player.current = null;
    for (const video of this.videos) {
      video.ontimeupdate = video.onended = video.onerror = null;
      unload(video);
    }
    this.button.textContent = "Play both";
    this.say(message);
    showStep(this.copy);
  }

  say(message) {
    this.copy.querySelector(".status").textContent = message;
  }
}

function filter(wanted) {
  Player.current?.stop();
  const words = wanted.toLowerCase().split(/\s+/);
  const matches = (text) => words.every((word) => text.toLowerCase().includes(word));
  const text = (root, selector) => all(root, selector).map((part) => part.textContent).join(" ");
  for (const query of all(document, ".query")) {
    const [name, copies] = [query.querySelector("h2").textContent, all(query, ".copy")];
    for (const copy of copies) copy.hidden = !matches(`${name} ${text(copy, ".path, .edits")}`);
    query.hidden = copies.every((copy) => copy.hidden);
  }
  for (const lane of all(document, ".lanes .lane")) {
    lane.hidden = all(lane, "a").every((link) => document.getElementById(link.hash.slice(1)).hidden);
  }
  for (const group of all(document, ".group")) group.hidden = !matches(group.textContent);
  const [shown, total] = [".copy:not([hidden])", ".copy"].map((which) => all(document, which).length);
  document.getElementById("filtered").textContent = wanted ? `${shown} of ${total} copies` : "";
}

// A group's lines borrow their pictures from the copies below, so that the file holds each once.
document.addEventListener("DOMContentLoaded", () => {
  for (const thumb of all(document, ".thumb[data-copy]")) {
    const side = sidesOf(document.getElementById(thumb.dataset.copy))[thumb.dataset.side];
    const shot = side.querySelector("img:not([hidden])");
    if (shot) thumb.style.backgroundImage = `url("${shot.src}")`;
  }
});

document.addEventListener("input", ({ target }) => {
  if (target.id === "filter") return filter(target.value);
  const copy = target.closest(".copy");
  if (target.matches("select")) return Player.current?.chooseSound();
  if (Player.current?.copy === copy) Player.current.stop();
  showStep(copy);
});

document.addEventListener("click", ({ target }) => {
  const link = target.closest("a[href^='#']");
  if (link && document.getElementById(link.hash.slice(1)).hidden) {
    document.getElementById("filter").value = "";
    filter("");
  }
  if (!target.matches(".copy button")) return;
  const copy = target.closest(".copy");
  if (Player.current?.copy === copy) Player.current.toggle();
  else new Player(copy).start();
});
