// After Back, the browser fetches the page again and refills its fields. The new page has a new nonce, so the server
// would take the same form for another. The nonce that was sent is therefore kept in the page's history entry.
import { isPosted, isTypedInto, MARKER } from "./once.js";

const remember = (sentNonce) => history.replaceState({ ...history.state, sentNonce }, "");

// A reload keeps the entry's state, but opens the form afresh.
const cameBack = performance.getEntriesByType("navigation")[0]?.type === "back_forward";
if (!cameBack && history.state?.sentNonce) remember(null);
let earlierNonce = history.state?.sentNonce;

addEventListener("pageshow", ({ persisted }) => {
  if (persisted) earlierNonce = history.state?.sentNonce;
});

document.addEventListener("submit", ({ target: form, defaultPrevented }) => {
  const marker = form.elements[MARKER];
  // A bare button holds nothing from before: the page offers it for the present state.
  if (defaultPrevented || !isPosted(form) || !marker || ![...form.elements].some(isTypedInto)) return;
  if (earlierNonce) marker.value = marker.value.replace(/^[^:]*/, earlierNonce);
  remember(marker.value.split(":")[0]);
});
