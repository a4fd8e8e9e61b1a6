#!/usr/bin/env lua
-- Usage: read.lua [DEVICE]

local file = assert(io.open(arg[1] or "/dev/dht0"))
local line = assert(file:read("*l"))
file:close()

local temperature, humidity = line:match("^Ok;(.+);(.+)$")
if not temperature then
    io.stderr:write("no reading: ", line, "\n")
    os.exit(1)
end
print(temperature .. " C, " .. humidity .. " %")
