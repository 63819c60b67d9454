// A hit for a figure says what the figure shows. `FIGURES` comes from search.py.

function withFiguresNamed(hits, query) {
  const figureOf = ([page, , anchor]) => FIGURES[page + anchor];
  // Sphinx drops the number from "Figure 7", and so finds every page with the word "figure".
  const asksForOne = /\d/.test(query) && hits.some(figureOf);
  const wanted = hits.filter((hit) => !(asksForOne && hit.at(-1) === "text"));
  return wanted.map((hit) => {
    const [page, title, anchor, , ...rest] = hit;
    return figureOf(hit) ? [page, figureOf(hit), anchor, `notebook ${title}`, ...rest] : hit;
  });
}

document.addEventListener("DOMContentLoaded", () => {
  const find = Search._performSearch;
  Search._performSearch = (query, ...terms) => withFiguresNamed(find(query, ...terms), query);
});
