// A tap or a click opens a picture at its full size, and another closes it.
// A plain link would not do: a phone shrinks a picture's own page to the screen as well.
"use strict";

function showFullSize(picture) {
  const dialog = document.createElement("dialog");
  dialog.className = "full-size";
  dialog.setAttribute("aria-label", picture.alt);
  dialog.append(
    Object.assign(document.createElement("button"), { textContent: "Close" }),
    Object.assign(new Image(), { src: picture.src, alt: picture.alt }),
  );
  dialog.addEventListener("click", () => dialog.close());
  dialog.addEventListener("close", () => dialog.remove());
  document.body.append(dialog);
  dialog.showModal();
}

// A link brings the keyboard and "open in a new tab" with it. Sphinx gives some pictures one.
function linkAround(picture) {
  if (picture.closest("a")) return picture.closest("a");
  const link = Object.assign(document.createElement("a"), { href: picture.src });
  picture.replaceWith(link);
  link.append(picture);
  return link;
}

document.addEventListener("DOMContentLoaded", () => {
  for (const picture of document.querySelectorAll("article img")) {
    const link = linkAround(picture);
    if (link.href !== picture.src) continue;
    link.classList.add("opens-picture");
    link.addEventListener("click", (event) => {
      if (event.ctrlKey || event.metaKey || event.shiftKey) return;
      event.preventDefault();
      showFullSize(picture);
    });
  }
});
