// The data that script_data.py put in the page.
"use strict";

const DATA = JSON.parse(document.getElementById("data").textContent);

function unpackBytes(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}

function unpackFloats(base64) {
  return new Float32Array(unpackBytes(base64).buffer);
}
