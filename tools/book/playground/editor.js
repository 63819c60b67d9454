// Puts a code editor in the place of the plain text area, which still holds the code for the page.

let editor = null;

// Call this after the page itself has set the code.
function updateEditor() {
  if (editor && editor.value !== byId("code").value) editor.setOptions({ value: byId("code").value });
}

async function startEditor() {
  const prism = Object.assign({}, ...(await Promise.all(EDITOR_MODULES.map((module) => import(module)))));
  const plain = byId("code");
  function onUpdate(value) {
    if (value === plain.value) return;
    plain.value = value;
    plain.dispatchEvent(new Event("input"));
  }
  editor = prism.createEditor(
    byId("editor"),
    { language: "python", tabSize: 4, value: plain.value, onUpdate },
    prism.editorCommands(prism.defaultKeymap),
    prism.editHistory(),
  );
  plain.hidden = true;
  editor.textarea.id = plain.labels[0].htmlFor = "edited-code";
  editor.textarea.setAttribute("aria-describedby", "editor-hint");

  // The library's own way to follow the cursor needs an inline style, which the page's policy bars.
  editor.extensions.cursor = {
    scrollIntoView() {
      editor.lines[editor.activeLine].scrollIntoView({ block: "nearest" });
      if (!prism.getLineBefore(editor.value, editor.textarea.selectionEnd).trim()) editor.container.scrollLeft = 0;
    },
  };

  // After Esc, Tab leaves the editor. Once the reader types on or comes back, it indents again.
  editor.keyCommandMap.Escape = () => prism.setIgnoreTab(true);
  for (const event of ["input", "blur"]) editor.textarea.addEventListener(event, () => prism.setIgnoreTab(false));

  byId("restore").onclick = () => {
    closeDraft();
    prism.insertText(editor, plain.defaultValue, 0, editor.value.length, 0);
  };
  byId("restore").disabled = false;
}

startEditor();
