"""The page `playground.html`, which runs `obbp_core` in the reader's browser through Pyodide.

build        writes the page and its files into the book
runtime      fetches Pyodide, and holds it to its checksum
bridge       the Python that runs in the browser, and answers the page's requests
page.html    the controls; `still.html` stands in for it where there is no Pyodide
page.js      reads the controls and the link, and shows the answers
python.js    starts and stops a worker; `worker.js` is what runs in it
drawing.js   draws a frame as SVG
"""
