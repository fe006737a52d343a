// The controls of an explorer choose among pictures, or films, that were computed in advance.
// The files are numbered as the settings are counted, with the last control changing fastest.
"use strict";

function setting(figure) {
  let number = 0;
  const words = [];
  for (const control of figure.querySelectorAll("[data-stops]")) {
    const stops = JSON.parse(control.dataset.stops);
    const input = control.querySelector("[type=range], :checked");
    const stop = stops[input.value];
    if (input.type === "range") {
      input.setAttribute("aria-valuetext", stop);
      control.querySelector("output").textContent = stop;
    }
    number = number * stops.length + Number(input.value);
    words.push(`${control.dataset.label}: ${stop}`);
  }
  return { file: `${figure.dataset.stem}-${number}`, words: words.join("; ") };
}

// A picture that did not arrive must not be mistaken for the one that was asked for.
function report(figure, failed) {
  figure.classList.toggle("failed", failed);
  figure.ariaBusy = "false";
}

function showPictures(figure) {
  const image = figure.querySelector("img");
  const opening = { ...setting(figure), alt: image.alt };
  image.addEventListener("load", () => report(figure, false));
  image.addEventListener("error", () => report(figure, true));
  figure.addEventListener("input", () => {
    const { file, words } = setting(figure);
    figure.ariaBusy = "true";
    image.src = `${file}.png`;
    image.alt = `The picture for ${words}. For ${opening.words}, it shows this. ${opening.alt}`;
  });
}

// A film is a script that leaves its frames, as compressed JSON, on its own element.
async function loadFilm(file) {
  const script = document.createElement("script");
  await new Promise((resolve, reject) => {
    Object.assign(script, { src: `${file}.js`, onload: resolve, onerror: reject });
    document.head.append(script);
  }).finally(() => script.remove());
  const bytes = Uint8Array.from(atob(script.dataset.frames), (letter) => letter.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  return new Response(stream).json();
}

function showFilms(figure) {
  const screen = figure.querySelector(".screen");
  const button = figure.querySelector(".clock button");
  const clock = figure.querySelector(".clock input");
  let film = {};
  let timer = null;

  async function draw() {
    const { file } = setting(figure);
    if (film.file !== file) {
      film = { file, frames: loadFilm(file) };
      figure.ariaBusy = "true";
    }
    const wanted = film;
    const frames = await wanted.frames.catch(() => null);
    if (film !== wanted) return;
    report(figure, !frames);
    if (frames) {
      screen.innerHTML = frames[clock.value];
    } else {
      film = {};
      pause();
    }
  }

  function pause() {
    clearInterval(timer);
    timer = null;
    button.textContent = "▶ Play";
  }

  function play() {
    if (clock.value === clock.max) clock.value = 0;
    button.textContent = "Pause";
    timer = setInterval(() => {
      clock.stepUp();
      if (clock.value === clock.max) pause();
      draw();
    }, Number(button.dataset.ms));
  }

  button.addEventListener("click", () => (timer ? pause() : play()));
  figure.addEventListener("input", draw);
}

for (const figure of document.querySelectorAll("figure.explorer")) {
  (figure.querySelector(".clock") ? showFilms : showPictures)(figure);
}
