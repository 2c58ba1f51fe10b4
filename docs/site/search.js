// Takes the place of MkDocs' search script, which needs a web worker and a request for its index.
// Browsers allow neither on a page that is opened from a folder. The build puts lunr and the
// constant SEARCH_INDEX in front of this code.

function showMatches(index, words, results) {
  // A flag such as --memory would mean "without memory" in lunr's own query language.
  const terms = lunr.tokenizer(words).map((token) => lunr.trimmer(token).toString());
  const matches = index.query((query) => query.term(terms.filter(Boolean)));
  results.replaceChildren(...matches.map((match) => articleFor(SEARCH_INDEX.docs[match.ref])));
  if (!matches.length && words.trim()) results.textContent = "No results found";
}

function articleFor(section) {
  const [article, heading, link, start] = ["article", "h3", "a", "p"].map((tag) =>
    document.createElement(tag),
  );
  link.href = section.location;
  // Several pages have a section called "Memory", so a result names its page too.
  const page = SEARCH_INDEX.docs.find((each) => each.location === section.location.split("#")[0]);
  link.textContent = [...new Set([page?.title ?? "Overview", section.title])].join(": ");
  start.textContent = section.text.replace(/^(.{200}\S*)\s.*/s, "$1 …");
  heading.append(link);
  article.append(heading, start);
  return article;
}

function startSearch() {
  const box = document.getElementById("mkdocs-search-query");
  const results = document.getElementById("mkdocs-search-results");
  const index = lunr(function () {
    this.field("title", { boost: 5 });
    this.field("text");
    SEARCH_INDEX.docs.forEach((section, id) => {
      // The other entries are whole pages, which would repeat their sections.
      if (section.location.includes("#")) this.add({ ...section, id });
    });
  });
  box.value = new URLSearchParams(location.search).get("q") ?? "";
  box.addEventListener("input", () => showMatches(index, box.value, results));
  showMatches(index, box.value, results);
}

startSearch();
