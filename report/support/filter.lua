-- Fills the prose with the computed content, the same under Quarto and under plain pandoc.
-- Computed text enters the parsed document as text, so it can never be read as markup.
-- The working folder is report/.

local VERSION = 1
local SHORTCODE = "\u{E000}(.-)\u{E001}"
-- A dry run lists what it cannot resolve, and goes on.
local DRY_RUN = os.getenv("PINKFOOT_DRY_RUN")

local layout = dofile("support/layout.lua")
local panels = dofile("support/panels.lua")
local passages = dofile("support/passages.lua")
local as_word = passages.as_word
local source = quarto and quarto.doc.input_file or PANDOC_STATE.output_file
local generated_folder = "_generated/" .. source:match("([^/\\]+)%.%w+$") .. "/"
local content, numbering
local unresolved, written_as = pandoc.List(), {}

local function stop(message)
  io.stderr:write("pinkfoot: " .. message .. "\n")
  os.exit(1)
end

-- `text` is what to look for in the prose.
local function missing(what, text)
  if not unresolved:includes(what) then unresolved:insert(what) end
  written_as[what] = text or what:match("%S+$")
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
    local is_known = not key or OWN_ATTRIBUTES[key] or key:match("^layout")
    if not is_known and is_bare(element) then missing("condition " .. key .. "=") end
    return nil
  end
  -- A draft does not know every flag, and must not take one for false.
  local instead = content.unknown_flags and (content.unknown_flags[when] or content.unknown_flags[unless])
  if instead then return element.t == "Div" and pandoc.Para(instead) or pandoc.Inlines(instead) end
  if (when and not content.flags[when]) or (unless and content.flags[unless]) then return {} end
  if is_bare(element) then return element.content end
  element.attributes.when, element.attributes.unless = nil, nil
  return element
end

local function is_space(inline) return inline and (inline.t == "Space" or inline.t == "SoftBreak") end

-- A dropped phrase leaves its spaces behind, and Word would show them all.
local function single_spaces(inlines)
  return inlines:filter(function(inline, index)
    return not (is_space(inline) and is_space(inlines[index - 1]))
  end)
end

-- Shortcodes -------------------------------------------------------------------------------

-- Quarto's other shortcodes are left to Quarto.
local function quarto_shortcode(span)
  local word = span.classes:includes("quarto-shortcode__") and as_word(span.attributes["data-raw"] or "")
  if word and word:match("^" .. SHORTCODE .. "$") then return pandoc.Str(word) end
end

-- A sentence that does not apply this year is an empty variable, and leaves no gap.
local function unless_empty(word)
  if content.variables[word.text:match("^\u{E000}var:([%w_-]+)\u{E001}$")] == "" then return {} end
end

local function unless_blank(element)
  if not element.content:find_if(function(inline) return not is_space(inline) end) then return {} end
end

local function paragraph_or_break(paragraph)
  if pandoc.utils.stringify(paragraph):match("^" .. SHORTCODE .. "$") == "pagebreak" then
    return layout.page_break()
  end
  if is_space(paragraph.content[1]) then paragraph.content:remove(1) end
  return paragraph
end

local function value(code)
  local name = code:match("^var:(.+)")
  if name and content.variables[name] then return content.variables[name] end
  missing(name and "variable " .. name or "shortcode " .. code:gsub(":", " "), code:gsub(":", " "))
  return ""
end

local function fill_word(word)
  local words, rest = pandoc.Inlines({}), 1
  for from, code, to in word.text:gmatch("()" .. SHORTCODE .. "()") do
    words:insert(pandoc.Str(word.text:sub(rest, from - 1)))
    words:extend(layout.text(value(code)))
    rest = to
  end
  if rest > 1 then return words .. { pandoc.Str(word.text:sub(rest)) } end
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

local function filled(text) return (as_word(text):gsub(SHORTCODE, value)) end

-- Figures and tables -----------------------------------------------------------------------

-- Without a label there is no number, as in Quarto.
local unlabelled = 0
local function float(kind, label, body, caption)
  local anchor
  if label:match("^" .. kind .. "%-") then
    local target = numbering.next(label)
    anchor = target.anchor
    caption = pandoc.Inlines({ pandoc.Strong(target.letter or target.name .. "."), pandoc.Space() }) .. caption
  else
    unlabelled = unlabelled + 1
    anchor = label ~= "" and label or "unlabelled-" .. unlabelled
  end
  return (kind == "fig" and layout.figure or layout.table)(anchor, body, pandoc.Inlines(caption))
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
  if not data then return missing("table " .. name, "#tbl-" .. name) end
  local aligns, rows = {}, {}
  for side in data.align:gmatch(".") do
    table.insert(aligns, side == "r" and "AlignRight" or "AlignLeft")
  end
  for index, row in ipairs(data.rows) do rows[index] = cells(row, data.strong[index]) end
  local widths = FORMAT == "docx" and data.word_widths or data.widths
  local simple = pandoc.SimpleTable({}, aligns, widths, cells(data.header), rows)
  return { pandoc.utils.from_simple_table(simple) }
end

function generate.fig(name)
  local figure = content.figures[name]
  if not figure then return missing("figure " .. name, "#fig-" .. name) end
  local image = layout.image(generated_folder .. figure.file, figure.alt)
  if not (figure.narrow and passages.format == "html") then return { image } end
  local narrow = layout.image(generated_folder .. figure.narrow, figure.alt)
  return { pandoc.Div(image, { class = "wide" }), pandoc.Div(narrow, { class = "narrow", style = "display: none" }) }
end

function generate.list(name)
  local items = content.lists[name]
  if not items then return missing("list " .. name, "#list-" .. name) end
  return #items > 0 and { pandoc.BulletList(cells(items)) } or {}
end

local function division(div)
  local kind, name = div.identifier:match("^(%l+)%-(.+)")
  local generated = div.classes:includes("generated")
  if generated and not generate[kind] then return missing("generated part " .. div.identifier) end
  if generated and kind == "list" then return div.content .. generate.list(name) end
  if kind ~= "fig" and kind ~= "tbl" then return nil end
  local body, given = div.content, div.attributes[kind .. "-cap"]
  local caption = given and pandoc.utils.blocks_to_inlines(pandoc.read(as_word(given)).blocks):walk({ Str = fill_word })
    or (#body > 1 or generated) and #body > 0 and body[#body].t == "Para" and body:remove().content
    or {}
  if panels.is_panel(div) then body = { pandoc.Div(body, pandoc.Attr("", {}, div.attributes)) } end
  return float(kind, div.identifier, generated and body .. generate[kind](name) or body, caption)
end

local pictures = dofile("support/pictures.lua")(missing, filled)

local function own_figure(figure)
  -- Without the span, Quarto prints the alt text as a second caption.
  local body = figure.content:walk({ Image = function(image) return pandoc.Span(image) end })
  return float("fig", figure.identifier, body, pandoc.utils.blocks_to_inlines(figure.caption.long))
end

-- A picture with no caption, alone in its paragraph.
local function lone_picture(paragraph)
  local image = #paragraph.content == 1 and paragraph.content[1]
  if not (image and image.t == "Image") then return nil end
  local label = image.identifier
  image.identifier = ""
  local body = pandoc.Para(pandoc.Span(image))
  return label:match("^fig%-") and float("fig", label, { body }, {}) or body
end

-- Quarto leaves a table's {#label .class} at the end of its caption, where pandoc reads it.
local function with_attributes(element)
  local caption = pandoc.utils.blocks_to_inlines(element.caption.long)
  for index = #caption, 1, -1 do
    local before = caption[index].t == "Str" and caption[index].text:match("^(.*){")
    if before then
      local rest = pandoc.utils.stringify(pandoc.Inlines({ table.unpack(caption, index) })):sub(#before + 1)
      local read = pandoc.read("[]" .. rest:gsub("“", '"'):gsub("”", '"')).blocks[1].content
      if #read > 1 or read[1].t ~= "Span" then break end
      element.attr = read[1].attr
      local kept = pandoc.Inlines({ table.unpack(caption, 1, index - 1) }) .. pandoc.Inlines(before)
      element.caption.long = { pandoc.Plain(kept) }
      return element
    end
  end
end

local function own_table(element)
  local caption = pandoc.utils.blocks_to_inlines(element.caption.long)
  local label = element.identifier
  if label == "" and #caption == 0 then return nil end
  element.identifier, element.caption.long = "", {}
  return float("tbl", label, { element }, caption)
end

-- References -------------------------------------------------------------------------------

local function with_citations(doc)
  local meta = { bibliography = "references.bib", lang = doc.meta.lang or "en-GB", ["link-citations"] = true }
  meta.nocite, meta.csl = doc.meta.nocite, doc.meta.csl
  local cited, known = pandoc.Pandoc(doc.blocks, meta), {}
  local references = pandoc.utils.references(cited)
  for _, reference in ipairs(references) do
    known[reference.id] = true
    -- BibTeX reads the "and" in an institution's name as the start of another.
    local publisher = reference.publisher and pandoc.utils.stringify(reference.publisher)
    if publisher then reference.publisher = pandoc.Inlines((publisher:gsub("; ", " and "))) end
  end
  cited.meta.references, cited.meta.bibliography = references, nil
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
  if div.identifier == "contents" then return layout.contents(numbering.headings) end
  if div.identifier == "refs" then return layout.references(div) end
  for _, kind in ipairs({ "advice", "caution" }) do
    if div.classes:includes(kind) then return #div.content > 0 and layout.box(kind, div) or {} end
  end
end

local function numbered_depth(meta)
  local function option(name)
    if quarto then return _G.param(name, nil) end
    return meta[name]
  end
  -- Quarto cannot say whether the option is false or absent, and absent has always meant numbers.
  if content.numbering_is_set and not option("number-sections") then return 0 end
  return tonumber(pandoc.utils.stringify(option("number-depth") or "2"))
end

-- The other document and the workbook use the numbers of the dry run, in which no cell is run.
local function check_numbers()
  for label, name in pairs((content.expected or {})[passages.format] or {}) do
    local target = numbering.targets[label]
    if target and type(target.name) == "string" and target.name ~= name then
      stop("a cell above #" .. label .. " makes more or fewer figures or tables than it has labels. "
        .. "Give each its own cell, or use fig-subcap.")
    end
  end
end

local function report_dry_run()
  local names = {}
  for label, target in pairs(numbering.targets) do names[label] = pandoc.utils.stringify(target.name) end
  local file = assert(io.open(generated_folder .. "dry-run.json", "wb"))
  file:write(pandoc.json.encode({ names = names, unresolved = written_as }))
  file:close()
end

function Pandoc(doc)
  if not layout then stop("the formats are html, docx and typst (the PDF), not " .. FORMAT .. ".") end
  read_content()
  local elsewhere, is_html = (content.elsewhere or {})[passages.format] or {}, passages.format == "html"
  numbering = dofile("support/numbering.lua")(content.prefix or "", elsewhere, missing, is_html and content.links)
  local front, depth = dofile("support/front.lua")(layout, content), numbered_depth(doc.meta)
  doc.blocks = pandoc.Blocks(is_html and front.links() or {}) .. front.head() .. front.with_news(doc.blocks)
  doc = passages.Pandoc(doc)
  doc.blocks = doc.blocks
    :walk({ Div = passage, Span = passage, Emph = front.credit })
    :walk({ Span = quarto_shortcode })
    :walk({ Str = unless_empty, Strong = unless_blank, Inlines = single_spaces, Para = unless_blank })
    :walk({ Para = paragraph_or_break, Image = pictures.checked, Table = with_attributes })
    :walk({ Div = panels.prepared })
    :walk({ Div = numbering.find_parts })
    :walk({ Str = fill_word, Math = fill_verbatim, Code = fill_verbatim, CodeBlock = fill_verbatim })
    :walk({
      Inlines = numbering.equations,
      Header = function(header) return numbering.heading(header, depth) end,
      Div = division,
      Figure = own_figure,
      Para = lone_picture,
      Table = own_table,
    })
    :walk({ Cite = numbering.reference })
    :walk(FORMAT == "typst" and pictures.for_typst or {})
  doc.blocks = with_citations(doc):walk({ Div = blocks, Table = layout.cells })
  front.metadata(doc.meta, value)
  if DRY_RUN then
    report_dry_run()
  elseif #unresolved > 0 then
    stop("the prose has an unresolved " .. table.concat(unresolved, ", ") .. ".")
  else
    check_numbers()
  end
  return doc
end
