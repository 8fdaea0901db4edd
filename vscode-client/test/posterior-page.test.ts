import assert from "node:assert/strict";
import { test } from "node:test";
import { posteriorPage } from "../src/posterior-page";

const stylesheet = { address: "local:posterior.css", origin: "local:" };

test("a model's name and messages stay text", () => {
  const page = posteriorPage("<b>.spcf", { summary: "x <i> & y", svg: null }, stylesheet);
  assert.match(page, /<h1>&#60;b&#62;\.spcf<\/h1>/);
  assert.match(page, />x &#60;i&#62; &#38; y</);
});

test("the policy comes before the plot and allows only the stylesheet", () => {
  const page = posteriorPage("a.spcf", { summary: "", svg: "<svg></svg>" }, stylesheet);
  assert.match(page, /content="default-src 'none'; style-src local:; base-uri[^]*<svg>/);
});
