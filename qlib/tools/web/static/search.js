// A search result quotes its page. Keep solutions, formulas' source and menus out of the quotation.
"use strict";

if (typeof Search !== "undefined") {
  const toText = Search.htmlToText;
  Search.htmlToText = (html, anchor) => {
    const page = new DOMParser().parseFromString(html, "text/html");
    for (const part of page.querySelectorAll(".onlyprint, .notice, details")) part.remove();
    for (const formula of page.querySelectorAll(".math")) formula.textContent = "…";
    return toText(page.documentElement.outerHTML, anchor);
  };
}
