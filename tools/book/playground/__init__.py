"""The page `playground.html`, which runs `obbp_core` in the reader's browser through Pyodide.

build        writes the page and its files into the book
lessons      the named frames, and the links by which a notebook loads its own
npm          fetches a package, and holds it to its checksum
runtime      Pyodide, at its pinned version
editor       the code editor's library, at its pinned version
bridge       the Python that runs in the browser, and answers the page's requests
command      the call of `obbp pack` that gives what the page shows
page.html    the controls; `still.html` stands in for it where there is no Pyodide
page.js      reads the controls, and asks for packings
link.js      keeps the controls and the page's address alike
stepping.js  shows one step of a packer's account, and moves between them
drawing.js   draws a frame as SVG
views.js     draws what the packer had before it: the queue, the matrix, the sets and so on
editor.js    sets up the code editor
draft.js     keeps the reader's drafts from one visit to the next
own.js       runs the reader's own packer
python.js    starts and stops a worker; `worker.js` is what runs in it

The scripts decide nothing about a packing. Every reason comes from `obbp_lab.packers.story`.
"""
