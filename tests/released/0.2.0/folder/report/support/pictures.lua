-- The writer's own pictures, and alt text for a PDF's pictures and formulas.

local TYPES = { ["image/png"] = true, ["image/jpeg"] = true, ["image/gif"] = true, ["image/svg+xml"] = true }
local INCHES = { [""] = 1 / 96, px = 1 / 96, pt = 1 / 72, mm = 1 / 25.4, cm = 1 / 2.54, ["in"] = 1, em = 11 / 72 }
local TEXT_INCHES = 6.3

local function path_of(image)
  return (image.src:gsub("%%(%x%x)", function(hex) return string.char(tonumber(hex, 16)) end))
end

local function quoted(text)
  return '"' .. text:gsub('[\\"{<\n]', function(mark) return ("\\u{%x}"):format(mark:byte()) end) .. '"'
end

local function typst(text) return pandoc.RawInline("typst", text) end

local function typst_image(image)
  local given, arguments = image.attributes, pandoc.List({ quoted(path_of(image)) })
  local is_too_wide = (tonumber((given.width or ""):match("^(.*)in$")) or 0) > TEXT_INCHES
  if given.width then arguments:insert("width: " .. (is_too_wide and "100%" or given.width)) end
  if given.height and not is_too_wide then arguments:insert("height: " .. given.height) end
  if given.width and given.height then arguments:insert('fit: "contain"') end
  arguments:insert("alt: " .. quoted(given.described))
  return typst("#box(image(" .. table.concat(arguments, ", ") .. "));")
end

-- HTML and Word hold formulas that a screen reader can follow. A PDF needs them spelt out.
local function typst_formula(math)
  local linear = math.text:gsub("\\frac%s*(%b{})%s*(%b{})", "(%1)/(%2)")
  local formula = pandoc.Pandoc(pandoc.Plain(pandoc.Math("InlineMath", linear)))
  local alt = pandoc.write(formula, "plain", { wrap_text = "none" }):gsub("%s+$", "")
  local opening = "#[#set math.equation(alt: " .. quoted(alt) .. ") if sys.version >= version(0, 14);"
  return { typst(opening), math, typst("];") }
end

-- `filled` puts the variables' values into a text.
return function(missing, filled)
  local function checked(image)
    local path, given = path_of(image), image.attributes
    local written = path:match("[^/\\ ]*$")
    local is_outside = path:match("^%a+:") or path:match("^[/\\]") or path:match("^%.%.")
    local found, kind = pcall(pandoc.mediabag.fetch, is_outside and "" or image.src)
    if not (found and TYPES[kind]) then
      return missing("picture " .. path .. " (it must be a PNG, JPEG, GIF or SVG file under report/)", written)
    end
    for _, side in ipairs({ "width", "height" }) do
      local size, unit = (given[side] or ""):match("^([%d.]+) ?([%l%%]*)$")
      if tonumber(size) and INCHES[unit] then
        given[side] = ("%.3fin"):format(size * INCHES[unit])
      elseif given[side] and not (tonumber(size) and unit == "%") then
        return missing(side .. " " .. given[side] .. " (write 300, 8cm or 60%)", written)
      end
    end
    local alt = filled(given["fig-alt"] or given.alt or pandoc.utils.stringify(image.caption))
    image.caption = pandoc.Inlines(alt)
    given["fig-alt"], given.alt, given.described = nil, nil, FORMAT == "typst" and alt or nil
    return image
  end

  return { checked = checked, for_typst = { Image = typst_image, Math = typst_formula } }
end
