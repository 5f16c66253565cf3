// Tells the server which fields the person changed. After a conflict, the others take the values that are now saved.
import { MARKER } from "./once.js";

function isChanged(field) {
  if (["checkbox", "radio"].includes(field.type)) return field.checked !== field.defaultChecked;
  if (!field.options) return field.value !== field.defaultValue;
  const options = [...field.options];
  if (field.multiple) return options.some((option) => option.selected !== option.defaultSelected);
  return field.value !== (options.find((option) => option.defaultSelected) ?? options[0])?.value;
}

document.addEventListener(
  "formdata",
  ({ target: form, formData }) => {
    if (!(formData.has(MARKER) && formData.has("version"))) return;
    // A form that came back unsaved is drawn with what was typed, so the server says which fields those were.
    const earlier = JSON.parse(form.elements[MARKER].dataset.touched ?? "[]");
    const changed = [...form.elements].filter((field) => field.matches("input, select, textarea") && isChanged(field));
    formData.set("_form_touched", [...new Set([...earlier, ...changed.map((field) => field.name)])].join(" "));
  },
  { capture: true },
);
