-- Quarto's hidden content and callouts. They are settled here for both renderers, because what is
-- hidden must get no number and need no variable.

local passages = {}

-- A shortcode of ours travels as one word between two private-use characters.
function passages.as_word(text)
  return (text:gsub("{{<%s*(.-)%s*>}}", function(code)
    if code:match("^var%s") or code == "pagebreak" then
      return "\u{E000}" .. code:gsub("%s+", ":") .. "\u{E001}"
    end
  end))
end

-- A dry run is written as HTML, whichever format it stands for.
passages.format = os.getenv("PINKFOOT_DRY_RUN") or FORMAT:gsub("5$", "")

local NAMES = { html = { "html", "html:js" }, typst = { "typst", "pdf" }, docx = { "docx" } }
local TITLES = { note = "Note", tip = "Tip", important = "Important", warning = "Warning", caution = "Caution" }

local function conditions(meta)
  local profiles = "," .. (os.getenv("QUARTO_PROFILE") or ""):gsub(" ", ",") .. ","
  return {
    format = function(name) return pandoc.List(NAMES[passages.format] or {}):includes(name) end,
    profile = function(name) return profiles:find("," .. name .. ",", 1, true) ~= nil end,
    meta = function(path)
      local found = meta
      for key in path:gmatch("[^.]+") do found = type(found) == "table" and found[key] end
      return found == true
    end,
  }
end

local function visible(element, tests)
  if element.classes:includes("hidden") then return {} end
  local class = element.classes:find("content-hidden") or element.classes:find("content-visible")
  if not class then return nil end
  local matches = true
  for kind, test in pairs(tests) do
    for word, wanted in pairs({ when = true, unless = false }) do
      local key = word .. "-" .. kind
      local given, holds = false, false
      for _, pair in ipairs(element.attributes) do
        if pair[1] == key then given, holds = true, holds or test(pair[2]) end
      end
      matches = matches and (not given or holds == wanted)
      element.attributes[key] = nil
    end
  end
  if matches == (class == "content-hidden") then return {} end
  element.classes = element.classes:filter(function(each) return each ~= class end)
  local is_bare = element.identifier == "" and #element.classes + #element.attributes == 0
  return is_bare and element.content or element
end

local function callout(div)
  local class = div.classes:find_if(function(each) return TITLES[each:match("^callout%-(%l+)$")] end)
  if not (class or div.classes:includes("callout")) then return nil end
  local kind, body, given = class and class:sub(9) or "note", div.content, div.attributes
  local title = class and pandoc.Inlines(TITLES[kind])
  if given.title then
    title = pandoc.utils.blocks_to_inlines(pandoc.read(passages.as_word(given.title)).blocks)
  elseif body[1] and body[1].t == "Header" then
    title = body:remove(1).content
  end
  if title and given.collapse and passages.format == "html" then
    local opening = given.collapse == "true" and "<details><summary>" or "<details open><summary>"
    local summary = pandoc.Plain({ pandoc.RawInline("html", opening), pandoc.Strong(title) })
    summary.content:insert(pandoc.RawInline("html", "</summary>"))
    body = pandoc.Blocks({ summary }) .. body .. { pandoc.RawBlock("html", "</details>") }
  elseif title then
    body:insert(1, pandoc.Para(pandoc.Strong(title)))
  end
  local classes = (kind == "note" or kind == "tip") and { "advice", "note" } or { "caution" }
  local box = pandoc.Div(body, pandoc.Attr(div.identifier, classes))
  box.attributes.when, box.attributes.unless = given.when, given.unless
  return box
end

-- A comment would otherwise stay in the page's source.
local function comment(raw)
  if raw.format == "html" and raw.text:match("^%s*<!%-%-") then return {} end
end

function passages.Pandoc(doc)
  local tests = conditions(doc.meta)
  local function keep(element) return visible(element, tests) end
  doc.blocks = doc.blocks
    :walk({ Div = keep, Span = keep, CodeBlock = keep, RawBlock = comment, RawInline = comment })
    :walk({ Div = callout })
  -- The step that finishes a Word file reads this.
  if PANDOC_WRITER_OPTIONS.reference_doc then doc.meta["styled-by"] = "reference-doc" end
  return doc
end

return passages
