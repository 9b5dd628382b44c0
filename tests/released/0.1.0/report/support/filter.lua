-- Fills the prose with the computed content, the same under Quarto and under plain pandoc.
-- Computed text enters the parsed document as text, so it can never be read as markup.
-- The working folder is report/.

local VERSION = 1
local KINDS = { fig = "Figure", tbl = "Table", sec = "Section", eq = "Equation" }
-- A shortcode travels as one word between two private-use characters.
local SHORTCODE = "\u{E000}(.-)\u{E001}"

local layout = dofile("support/layout.lua")
local source = quarto and quarto.doc.input_file or PANDOC_STATE.output_file
local generated_folder = "_generated/" .. source:match("([^/\\]+)%.%w+$") .. "/"
local content
local targets, counts, unresolved = {}, {}, pandoc.List()

local function stop(message)
  io.stderr:write("pinkfoot: " .. message .. "\n")
  os.exit(1)
end

local function missing(what)
  if not unresolved:includes(what) then unresolved:insert(what) end
  return {}
end

local function read_content()
  local file = io.open(generated_folder .. "content.json", "rb")
  if not file then stop("nothing has been computed. Use `pinkfoot report` or `quarto render`.") end
  content = pandoc.json.decode(file:read("a"), false)
  file:close()
  if content.version ~= VERSION then
    stop("report/support is from another version of pinkfoot. Run `pinkfoot init .` to renew it.")
  end
end

-- Conditional passages ---------------------------------------------------------------------

local OWN_ATTRIBUTES = { style = true, lang = true, ["custom-style"] = true }

local function is_bare(element) return element.identifier == "" and #element.classes == 0 end

local function passage(element)
  local when, unless = element.attributes.when, element.attributes.unless
  if not (when or unless) then
    -- Nothing but an unknown attribute: a misspelt condition would always show its passage.
    local key = #element.attributes == 1 and element.attributes[1][1]
    if key and not OWN_ATTRIBUTES[key] and is_bare(element) then missing("condition " .. key .. "=") end
    return nil
  end
  if (when and not content.flags[when]) or (unless and content.flags[unless]) then return {} end
  if is_bare(element) then return element.content end
  element.attributes.when, element.attributes.unless = nil, nil
  return element
end

-- A dropped phrase leaves its spaces behind, and Word would show them all.
local function single_spaces(inlines)
  local function is_space(inline) return inline and (inline.t == "Space" or inline.t == "SoftBreak") end
  return inlines:filter(function(inline, index)
    return not (is_space(inline) and is_space(inlines[index - 1]))
  end)
end

-- Shortcodes -------------------------------------------------------------------------------

local function as_word(text)
  return (text:gsub("{{<%s*(.-)%s*>}}", function(code)
    return "\u{E000}" .. code:gsub("%s+", ":") .. "\u{E001}"
  end))
end

local function quarto_shortcode(span)
  if span.classes:includes("quarto-shortcode__") then
    return pandoc.Str(as_word(span.attributes["data-raw"]))
  end
end

local function page_break(paragraph)
  if pandoc.utils.stringify(paragraph):match("^" .. SHORTCODE .. "$") == "pagebreak" then
    return layout.page_break()
  end
end

local function value(code)
  local name = code:match("^var:(.+)")
  if name and content.variables[name] then return content.variables[name] end
  missing(name and "variable " .. name or "shortcode " .. code:gsub(":", " "))
  return ""
end

local function fill_word(word)
  local filled, rest = pandoc.Inlines({}), 1
  for from, code, to in word.text:gmatch("()" .. SHORTCODE .. "()") do
    filled:insert(pandoc.Str(word.text:sub(rest, from - 1)))
    filled:extend(layout.text(value(code)))
    rest = to
  end
  if rest > 1 then return filled .. { pandoc.Str(word.text:sub(rest)) } end
end

local function fill_verbatim(element)
  element.text = as_word(element.text):gsub(SHORTCODE, function(code)
    if element.t ~= "Math" then return value(code) end
    -- In mathematics a bare % starts a comment and a bare comma is followed by a space.
    local escaped = value(code):gsub("[\\^~]", " "):gsub("[%%#$&_{}]", "\\%0")
    return escaped:match("^%-?[%d.]+$") or "\\text{" .. escaped .. "}"
  end)
  return element
end

-- Numbered figures, tables, sections and equations -----------------------------------------

-- The anchor differs from the label so that Quarto does not number the item again.
local function register(label, name, number)
  if targets[label] then missing("label " .. label .. " (used twice)") end
  targets[label] = { anchor = "the-" .. label, name = name, number = number }
  return targets[label]
end

local function numbered(label)
  local kind = label:match("^%l+")
  counts[kind] = (counts[kind] or 0) + 1
  return register(label, KINDS[kind] .. "\u{A0}" .. counts[kind], tostring(counts[kind]))
end

local function float(label, body, caption)
  local target = numbered(label)
  caption = pandoc.Inlines({ pandoc.Strong(target.name .. "."), pandoc.Space() }) .. caption
  return (label:match("^fig") and layout.figure or layout.table)(target.anchor, body, caption)
end

local function cells(texts, strong)
  return pandoc.List(texts):map(function(text, column)
    local inlines = layout.text(text)
    return { pandoc.Plain(strong and strong[column] and { pandoc.Strong(inlines) } or inlines) }
  end)
end

local generate = {}

function generate.tbl(name)
  local data = content.tables[name]
  if not data then return missing("table " .. name) end
  local aligns, rows = {}, {}
  for side in data.align:gmatch(".") do
    table.insert(aligns, side == "r" and "AlignRight" or "AlignLeft")
  end
  for index, row in ipairs(data.rows) do rows[index] = cells(row, data.strong[index]) end
  local simple = pandoc.SimpleTable({}, aligns, data.widths, cells(data.header), rows)
  return { pandoc.utils.from_simple_table(simple) }
end

function generate.fig(name)
  local figure = content.figures[name]
  if not figure then return missing("figure " .. name) end
  return { layout.image(generated_folder .. figure.file, figure.alt) }
end

function generate.list(name)
  local items = content.lists[name]
  if not items then return missing("list " .. name) end
  return #items > 0 and { pandoc.BulletList(cells(items)) } or {}
end

local function division(div)
  local kind, name = div.identifier:match("^(%l+)%-(.+)")
  local generated = div.classes:includes("generated")
  if generated and not generate[kind] then return missing("generated part " .. div.identifier) end
  if generated and kind == "list" then return div.content .. generate.list(name) end
  if kind == "fig" or kind == "tbl" then
    local body = div.content
    local caption = #body > 0 and body[#body].t == "Para" and body:remove().content or {}
    return float(div.identifier, generated and body .. generate[kind](name) or body, caption)
  end
end

local function own_figure(figure)
  if not figure.identifier:match("^fig%-") then return nil end
  local body = figure.content:walk({ Plain = function(plain)
    local image = plain.content[1]
    if image and image.t == "Image" then
      local alt = image.attributes["fig-alt"] or pandoc.utils.stringify(figure.caption.long)
      return layout.image(image.src, alt, image.attributes.width)
    end
  end })
  return float(figure.identifier, body, pandoc.utils.blocks_to_inlines(figure.caption.long))
end

local function own_table(element)
  local caption = pandoc.utils.blocks_to_inlines(element.caption.long)
  local label = element.identifier
  if label == "" and #caption > 0 then
    label = pandoc.utils.stringify(caption:remove()):match("^{#(.+)}$") or ""
  end
  if not label:match("^tbl%-") then return nil end
  element.identifier, element.caption.long = "", {}
  return float(label, { element }, caption)
end

local function equations(inlines)
  for index, math in ipairs(inlines) do
    local after = inlines[index + 2]
    local label = math.t == "Math" and after and after.t == "Str" and after.text:match("^{#(eq%-.+)}$")
    if label then
      local target = numbered(label)
      math.text = math.text .. "\\qquad\\text{(" .. target.number .. ")}"
      inlines[index] = pandoc.Span(math, { id = target.anchor })
      inlines:remove(index + 2)
    end
  end
  return inlines
end

local section, headings = {}, pandoc.List()

local function heading(header)
  local name, number = pandoc.utils.stringify(header), nil
  if not header.classes:includes("unnumbered") and header.level <= 2 then
    section = header.level == 1 and { (section[1] or 0) + 1 }
      or { section[1] or 0, (section[2] or 0) + 1 }
    number = table.concat(section, ".")
    header.content:insert(1, pandoc.Str(number .. "\u{2002}"))
    name = KINDS.sec .. "\u{A0}" .. number
  end
  if header.identifier:match("^sec%-") then
    header.identifier = register(header.identifier, number and name or header.content, number).anchor
  end
  if header.level <= 2 and not header.classes:includes("unlisted") then headings:insert(header) end
  return header
end

-- References -------------------------------------------------------------------------------

local function is_cross_reference(citation)
  return KINDS[citation.id:lower():match("^(%l+)%-")] ~= nil
end

local function cross_reference(cite)
  if not cite.citations:find_if(is_cross_reference) then return nil end
  local links = pandoc.Inlines({})
  for index, citation in ipairs(cite.citations) do
    local target = targets[citation.id:gsub("^%u", string.lower)]
    if not target then return missing("reference @" .. citation.id) end
    if index > 1 then links:extend({ pandoc.Str(","), pandoc.Space() }) end
    if #citation.prefix > 0 then links:extend(citation.prefix .. { pandoc.Space() }) end
    local text = citation.mode == "SuppressAuthor" and target.number or target.name
    links:insert(pandoc.Link(text, "#" .. target.anchor))
    links:extend(citation.suffix)
  end
  return links
end

local function with_citations(doc)
  local meta = { bibliography = "references.bib", lang = "en-GB", ["link-citations"] = true }
  meta.nocite, meta.csl = doc.meta.nocite, doc.meta.csl
  local cited, known = pandoc.Pandoc(doc.blocks, meta), {}
  for _, reference in ipairs(pandoc.utils.references(cited)) do known[reference.id] = true end
  return pandoc.utils.citeproc(cited).blocks:walk({
    Cite = function(cite)
      for _, citation in ipairs(cite.citations) do
        if not known[citation.id] then missing("citation @" .. citation.id) end
      end
      return cite.content
    end,
  })
end

local function blocks(div)
  if div.identifier == "contents" then return layout.contents(headings) end
  if div.identifier == "refs" then return layout.references(div) end
  for _, kind in ipairs({ "advice", "caution" }) do
    if div.classes:includes(kind) then return layout.box(kind, div) end
  end
end

function Pandoc(doc)
  if not layout then stop("the formats are html, docx and typst (the PDF), not " .. FORMAT .. ".") end
  read_content()
  doc.blocks = doc.blocks
    :walk({ Div = passage, Span = passage })
    :walk({ Span = quarto_shortcode, Inlines = single_spaces })
    :walk({ Para = page_break })
    :walk({ Str = fill_word, Math = fill_verbatim, Code = fill_verbatim, CodeBlock = fill_verbatim })
    :walk({ Inlines = equations, Header = heading, Div = division, Figure = own_figure, Table = own_table })
    :walk({ Cite = cross_reference })
  doc.blocks = with_citations(doc):walk({ Div = blocks, Table = layout.cells })
  for _, name in ipairs({ "title", "subtitle", "footer" }) do
    doc.meta[name] = layout.text(value("var:" .. name))
  end
  local escaped = value("var:title"):gsub("[<>&{]", function(mark) return "&#" .. mark:byte() .. ";" end)
  doc.meta["tab-title"] = pandoc.Inlines(pandoc.RawInline("html", escaped))
  doc.meta.keywords = pandoc.MetaList({ pandoc.Inlines(content.stamp) })
  if #unresolved > 0 then stop("the prose has an unresolved " .. table.concat(unresolved, ", ") .. ".") end
  return doc
end
