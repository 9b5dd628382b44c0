-- What differs between HTML, Typst and Word. The looks are in the templates and word-styles.xml.

local html, typst, word = {}, {}, {}

local function joined(...)
  local all = pandoc.Blocks({})
  for _, part in ipairs({ ... }) do all:extend(pandoc.Blocks(part)) end
  return all
end

local function link_to(header)
  return pandoc.Link(header.content, "#" .. header.identifier)
end

-- HTML -------------------------------------------------------------------------------------

local function tag(text) return pandoc.RawBlock("html", text) end

-- Quarto looks for shortcodes again after this filter, in plain words but not across spans.
local function hide_braces(word)
  if not (word.text:find("{{") or word.text:find("}}")) then return nil end
  local pieces = pandoc.Inlines({})
  for before, brace in word.text:gmatch("([^{}]*)([{}]?)") do
    pieces:extend({ pandoc.Str(before), pandoc.Span(brace) })
  end
  return pieces
end

function html.text(text)
  local words = pandoc.Inlines(text)
  return text:find("[{}]") and words:walk({ Str = hide_braces }) or words
end

-- On a phone a figure keeps a readable size, and scrolls.
function html.image(path, alt)
  local image = pandoc.Span(pandoc.Image(html.text(alt), path, "", { width = "100%" }))
  return pandoc.Div(pandoc.Plain(image), { class = "scroll drawn", tabindex = "0" })
end

function html.page_break() return {} end

local function html_figure(anchor, ...)
  return joined(tag('<figure id="' .. anchor .. '">'), joined(...), tag("</figure>"))
end

local function html_caption(caption)
  return { tag("<figcaption>"), pandoc.Plain(caption), tag("</figcaption>") }
end

function html.figure(anchor, body, caption) return html_figure(anchor, body, html_caption(caption)) end

function html.table(anchor, body, caption) return html_figure(anchor, html_caption(caption), body) end

function html.cells(element)
  -- A browser knows the screen's width, so it chooses the columns' widths.
  element.colspecs = element.colspecs:map(function(column) return { column[1] } end)
  for _, body in ipairs(element.bodies) do
    for _, row in ipairs(body.body) do
      for _, cell in ipairs(row.cells) do
        if #pandoc.utils.stringify(cell.contents) > 40 then cell.attr = { class = "sentence" } end
      end
    end
  end
  return pandoc.Div(element, { class = "scroll", tabindex = "0" })
end

function html.small(blocks) return { pandoc.Div(blocks, { class = "note" }) } end

function html.box(_, div) return div end

function html.references(div) return div end

function html.contents(headings)
  local lines = headings:map(function(header)
    return pandoc.Div(pandoc.Plain(link_to(header)), { class = "level-" .. header.level })
  end)
  return joined(tag('<nav id="contents"><p class="heading">Contents</p>'), lines, tag("</nav>"))
end

-- Typst ------------------------------------------------------------------------------------

local function code(text) return pandoc.RawBlock("typst", text) end

local function quoted(text)
  local escape = function(character) return ("\\u{%x}"):format(character:byte()) end
  return '"' .. text:gsub('[\\"{<]', escape) .. '"'
end

function typst.text(text)
  return pandoc.Inlines(pandoc.RawInline("typst", "#" .. quoted(text) .. ";"))
end

function typst.image(path, alt)
  return code(("#image(%s, width: 100%%, alt: %s)"):format(quoted(path), quoted(alt)))
end

function typst.page_break() return code("#pagebreak(weak: true)") end

local function typst_float(name)
  return function(anchor, body, caption)
    local opening = code(("#%s(<%s>)["):format(name, anchor))
    return joined(opening, pandoc.Plain(caption), code("]["), body, code("]"))
  end
end

typst.figure, typst.table = typst_float("captioned-figure"), typst_float("captioned-table")

-- A typed table, like a generated one, is left-aligned and as wide as the text.
function typst.cells(element)
  element.colspecs = element.colspecs:map(function(column)
    return { column[1] == "AlignDefault" and "AlignLeft" or column[1], column[2] or 1 / #element.colspecs }
  end)
  return element
end

function typst.small(blocks) return joined(code("#block[#set text(size: 10pt)"), blocks, code("]")) end

function typst.box(kind, div)
  local size = div.classes:includes("note") and "#set text(size: 10pt)" or ""
  return joined(code("#" .. kind .. "[" .. size), div.content, code("]"))
end

function typst.references(div)
  local entries = div.content:walk({ Div = function(entry)
    local anchor = pandoc.RawInline("typst", "#metadata(none)<" .. entry.identifier .. ">")
    return pandoc.Para({ anchor, table.unpack(pandoc.utils.blocks_to_inlines(entry.content)) })
  end })
  return joined(code("#references["), entries, code("]"))
end

function typst.contents() return code("#contents()") end

-- Word -------------------------------------------------------------------------------------

local function xml(text) return pandoc.RawBlock("openxml", text) end

local function styled(style, blocks, anchor)
  local paragraphs = pandoc.Blocks(blocks):walk({
    Plain = function(plain) return pandoc.Para(plain.content) end,
  })
  return pandoc.Div(paragraphs, { id = anchor or "", ["custom-style"] = style })
end

local SHORT_TABLE_ROWS = 12
local GAP = '<w:p><w:pPr><w:pStyle w:val="Gap"/></w:pPr></w:p>'
local BOX = [[<w:tbl><w:tblPr><w:tblStyle w:val="%s"/><w:tblW w:w="5000" w:type="pct"/></w:tblPr>
<w:tblGrid><w:gridCol w:w="9070"/></w:tblGrid><w:tr><w:tc>]]

word.text, word.references = html.text, html.references

function word.image(path, alt)
  -- Without the span, Quarto prints the alt text as a caption.
  return pandoc.Plain(pandoc.Span(pandoc.Image(html.text(alt), path, "", { width = "16cm" })))
end

-- A break that ends a full page would leave the next one blank, so this starts the new one.
function word.page_break() return xml((GAP:gsub("</w:pPr>", "<w:pageBreakBefore/>%0"))) end

function word.figure(anchor, body, caption)
  return { styled("Captioned Figure", body, anchor), styled("Image Caption", pandoc.Para(caption)) }
end

function word.table(anchor, body, caption)
  return joined(styled("Table Caption", pandoc.Para(caption), anchor), body)
end

function word.cells(element)
  local function restyle(rows, style)
    for _, row in ipairs(rows) do
      for _, cell in ipairs(row.cells) do cell.contents = { styled(style, cell.contents) } end
    end
  end
  restyle(element.head.rows, "Table Heading")
  for _, body in ipairs(element.bodies) do
    -- A short table stays on one page: each row but the last keeps with the next.
    local kept = #body.body <= SHORT_TABLE_ROWS and #body.body - 1 or 0
    restyle({ table.unpack(body.body, 1, kept) }, "Table Text Kept")
    restyle({ table.unpack(body.body, math.max(kept, 0) + 1) }, "Table Text")
  end
  return { element, xml(GAP) }
end

function word.small(blocks) return { styled("Front Matter", blocks) } end

-- A one-cell table, because a shaded paragraph style cannot hold a list or a table.
function word.box(kind, div)
  local style = kind == "advice" and "AdviceBox" or "CautionBox"
  return joined(xml(BOX:format(style)), div.content, xml(GAP .. "</w:tc></w:tr></w:tbl>" .. GAP))
end

function word.contents(headings)
  return joined(
    styled("TOC Heading", pandoc.Para("Contents")),
    headings:map(function(header)
      return styled("Contents Level " .. header.level, pandoc.Para(link_to(header)))
    end),
    xml(GAP)
  )
end

return ({ html = html, html5 = html, typst = typst, docx = word })[FORMAT]
