-- Figures, tables, sections and equations: their numbers, and the references to them.

local KINDS = { fig = "Figure", tbl = "Table", sec = "Section", eq = "Equation" }

-- `elsewhere` has the labels of the report's other document, and `addresses` where they stand.
return function(prefix, elsewhere, missing, addresses)
  local numbering = { targets = {}, headings = pandoc.List() }
  local targets, counts, section = numbering.targets, {}, {}

  -- The anchor differs from the label so that Quarto does not number the item again.
  local function register(label, name, number)
    if targets[label] then missing("label " .. label .. " (used twice)", "#" .. label) end
    targets[label] = { anchor = "the-" .. label, name = name, number = number }
    return targets[label]
  end

  -- A figure inside a figure is its (a) or (b), and is met before it. So is a table in a table.
  local whole_of, parts_met = {}, {}
  function numbering.find_parts(div)
    local kind = div.identifier:match("^fig%-") or div.identifier:match("^tbl%-")
    local function note(element)
      if element.identifier:sub(1, 4) == kind then whole_of[element.identifier] = div.identifier end
    end
    if kind then div.content:walk({ Div = note, Figure = note, Image = note, Table = note }) end
  end

  function numbering.next(label)
    local kind, whole, letter = label:match("^%l+"), whole_of[label], nil
    local count = (counts[kind] or 0) + 1
    if whole then
      parts_met[whole] = (parts_met[whole] or 0) + 1
      letter = "(" .. utf8.char(96 + parts_met[whole]) .. ")"
    else
      counts[kind] = count
    end
    local number = prefix .. count .. (letter or "")
    local target = register(label, KINDS[kind] .. "\u{A0}" .. number, number)
    target.letter = letter
    return target
  end

  function numbering.equations(inlines)
    for index, math in ipairs(inlines) do
      local after = inlines[index + 2]
      local label = math.t == "Math" and after and after.t == "Str" and after.text:match("^{#(eq%-.+)}$")
      if label then
        local target = numbering.next(label)
        math.text = math.text .. "\\qquad\\text{(" .. target.number .. ")}"
        inlines[index] = pandoc.Span(math, { id = target.anchor })
        inlines:remove(index + 2)
      end
    end
    return inlines
  end

  -- Headings down to level `depth` get a number.
  function numbering.heading(header, depth)
    local name, number = header.content:clone(), nil
    if not header.classes:includes("unnumbered") and header.level <= depth then
      local before = section
      section = {}
      for level = 1, header.level do section[level] = before[level] or 0 end
      section[header.level] = section[header.level] + 1
      number = prefix .. table.concat(section, ".")
      header.content:insert(1, pandoc.Str(number .. "\u{2002}"))
      name = KINDS.sec .. "\u{A0}" .. number
    end
    if header.identifier:match("^sec%-") then
      name = number and name or pandoc.Inlines(pandoc.Quoted("DoubleQuote", name))
      header.identifier = register(header.identifier, name, number).anchor
    end
    if header.level <= 2 and not header.classes:includes("unlisted") then
      numbering.headings:insert(header)
    end
    -- Or `number-sections` would add a second number. The PDF's template never does.
    header.classes = header.classes:filter(function(class) return class ~= "unnumbered" end)
    if FORMAT ~= "typst" then header.classes:insert("unnumbered") end
    return header
  end

  local function is_cross_reference(citation)
    return KINDS[citation.id:lower():match("^(%l+)%-")] ~= nil
  end

  function numbering.reference(cite)
    if not cite.citations:find_if(is_cross_reference) then return nil end
    local links = pandoc.Inlines({})
    for index, citation in ipairs(cite.citations) do
      local label = citation.id:gsub("^%u", string.lower)
      local target = targets[label]
      if index > 1 then links:extend({ pandoc.Str(","), pandoc.Space() }) end
      if #citation.prefix > 0 then links:extend(citation.prefix .. { pandoc.Space() }) end
      if target then
        local text = citation.mode == "SuppressAuthor" and target.number or target.name
        links:insert(pandoc.Link(text, "#" .. target.anchor))
      elseif addresses and addresses[label] then
        links:insert(pandoc.Link(elsewhere[label], addresses[label]))
      elseif elsewhere[label] then
        links:extend(pandoc.Inlines(elsewhere[label]))
      else
        missing("reference @" .. citation.id, "@" .. citation.id)
        links:insert(pandoc.Str("@" .. label))
      end
      links:extend(citation.suffix)
    end
    return links
  end

  return numbering
end
