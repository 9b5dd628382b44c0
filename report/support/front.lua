-- What heads a document: the authors, date, any notice and the abstract. Also the year's news, and
-- the links between a report's pages. They are set as ordinary blocks, so any template shows them.

local as_word = dofile("support/passages.lua").as_word
local SHOWN_BY_US = { "author", "authors", "by-author", "date", "abstract", "abstract-title", "institute" }

return function(layout, content)
  local front, given, markdown = {}, content.front or {}, content.markdown or {}

  local function read(text, format) return pandoc.read(as_word(text or "") .. "\n", format).blocks end

  -- Each entry is a name and its marks, which stand after an author and before an institute.
  local function line(entries, joint, marks_first)
    local inlines = pandoc.Inlines({})
    for index, entry in ipairs(entries or {}) do
      local name, marks = layout.text(entry[1]), entry[2] ~= "" and { pandoc.Superscript(entry[2]) } or {}
      if index > 1 then inlines:extend(pandoc.Inlines(index == #entries and joint[2] or joint[1])) end
      inlines:extend(marks_first and pandoc.Inlines(marks) .. name or name .. marks)
    end
    return inlines
  end

  local function byline()
    local authors = line(given.authors, { ", ", " and " })
    local lines = pandoc.List({
      #authors > 0 and { pandoc.Strong(authors) } or {},
      line(given.institutes, { "; ", "; " }, true),
      (given.details or "") ~= "" and layout.text(given.details) or {},
    }):filter(function(each) return #each > 0 end)
    local inlines = pandoc.Inlines({})
    for index, each in ipairs(lines) do
      inlines:extend(index > 1 and { pandoc.Str(" "), pandoc.LineBreak() } or {})
      inlines:extend(each)
    end
    return #lines > 0 and layout.small({ pandoc.Para(inlines) }) or {}
  end

  function front.head()
    local blocks = pandoc.Blocks(byline())
    if #(given.notice or {}) > 0 then
      local words = pandoc.Inlines({ pandoc.Strong(layout.text(given.notice[1])), pandoc.Space() })
      blocks:insert(pandoc.Div(pandoc.Para(words .. layout.text(given.notice[2])), { class = "caution" }))
    end
    local abstract = read(markdown.abstract, "markdown-raw_html-raw_tex-native_divs-native_spans")
    if #abstract > 0 then
      if abstract[1].t ~= "Para" then abstract:insert(1, pandoc.Para({})) end
      abstract[1].content = pandoc.Inlines({ pandoc.Strong("Abstract."), pandoc.Space() }) .. abstract[1].content
      blocks:extend(layout.small(abstract))
    end
    return blocks
  end

  -- A picture may lie beside the year's file.
  local function beside(image)
    if pcall(pandoc.mediabag.fetch, "years/" .. image.src) then image.src = "years/" .. image.src end
    return image
  end

  -- The news takes the place of `::: {#news}`, or else comes before the second chapter.
  function front.with_news(blocks)
    local news = read(markdown.news, "markdown"):walk({ Image = beside })
    local first = news:find_if(function(block) return block.t ~= "RawBlock" end)
    if first and first.t ~= "Header" then
      news:insert(1, pandoc.Header(1, "This year’s news", pandoc.Attr("year-news", { "unnumbered" })))
    end
    local place = select(2, blocks:find_if(function(block) return block.identifier == "news" and block.t == "Div" end))
    local chapters = 0
    if place then blocks:remove(place) end
    for index, block in ipairs(blocks) do
      if block.t == "Header" and block.level == 1 then chapters = chapters + 1 end
      if chapters == 2 and not place then place = index end
    end
    for index, block in ipairs(news) do blocks:insert(place and place + index - 1 or #blocks + 1, block) end
    return blocks
  end

  -- The prose of older folders says in its own words that the report is not official.
  function front.credit(emphasis)
    local is_old = pandoc.utils.stringify(emphasis):match("^The pinkfoot program generated .* data it uses%.$")
    if is_old and content.flags.signed then return pandoc.Emph(layout.text(content.variables.credit)) end
  end

  function front.links()
    local links = pandoc.Inlines({})
    for index, page in ipairs(content.pages or {}) do
      links:extend(pandoc.Inlines(index > 1 and " · " or ""))
      links:insert(pandoc.Link(page[1], page[2]))
    end
    return #links > 0 and { pandoc.Div(pandoc.Plain(links), { class = "pages", role = "navigation" }) } or {}
  end

  function front.metadata(meta, value)
    for _, name in ipairs(SHOWN_BY_US) do meta[name] = nil end
    for _, name in ipairs({ "title", "subtitle", "footer" }) do meta[name] = layout.text(value("var:" .. name)) end
    local whole = value("var:title") .. ": " .. value("var:subtitle")
    local escaped = whole:gsub("[<>&{]", function(mark) return "&#" .. mark:byte() .. ";" end)
    meta["tab-title"] = pandoc.Inlines(pandoc.RawInline("html", escaped))
    meta["is-draft"] = content.flags.draft or nil
    local lang = pandoc.utils.stringify(meta.lang or "en-GB")
    meta["text-lang"], meta["text-region"] = lang:match("^%a+"), lang:match("%-(%a%a)$")
    meta.keywords = pandoc.MetaList({ pandoc.Inlines(content.stamp) })
  end

  return front
end
