-- Quarto's layouts, which set pictures and tables side by side.

local panels = {}
local WORD_CM = 14.5

function panels.is_panel(div)
  for key in pairs(div.attributes) do
    if key:match("^layout") then return true end
  end
end

-- Word would crop a picture that is wider than its cell, so it stacks all but equal columns.
local function for_word(div)
  local columns = tonumber(div.attributes["layout-ncol"])
  div.attributes.layout, div.attributes["layout-nrow"] = nil, nil
  return columns and div:walk({ Image = function(image)
    image.attributes.width, image.attributes.height = ("%.1fcm"):format(WORD_CM / columns), nil
    return image
  end }) or div
end

-- Quarto gives each block a cell, and a figure is about to become several blocks.
function panels.prepared(div)
  if not panels.is_panel(div) then return nil end
  local last = (div.identifier:match("^fig%-") or div.identifier:match("^tbl%-")) and #div.content
  div.content = div.content:map(function(block, index)
    local is_caption = index == last and block.t == "Para"
    return (is_caption or block.t == "Header") and block or pandoc.Div(block, { class = "in-panel" })
  end)
  return FORMAT == "docx" and for_word(div) or div
end

return panels
