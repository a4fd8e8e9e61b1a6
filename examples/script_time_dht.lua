-- A Domoticz time script: copy it to domoticz/scripts/lua/, and it runs once a minute.
-- Make a dummy "Temp+Hum" device for each sensor, and put its idx here.

local sensors = {
    { path = "/dev/dht0", idx = 11 },
    { path = "/dev/dht1", idx = 12 },
}

local NORMAL, COMFORTABLE, DRY, WET = 0, 1, 2, 3

local function comfort(humidity)
    if humidity < 30 then return DRY end
    if humidity > 70 then return WET end
    if humidity >= 40 and humidity <= 60 then return COMFORTABLE end
    return NORMAL
end

local function read(path)
    local file, problem = io.open(path)
    if not file then return problem end
    local line = file:read("*l")
    file:close()
    return line or "IOError"
end

commandArray = {}
for _, sensor in ipairs(sensors) do
    local line = read(sensor.path)
    local temperature, humidity = line:match("^Ok;(.+);(.+)$")
    if temperature then
        local update = ("%d|0|%s;%s;%d"):format(sensor.idx, temperature, humidity, comfort(tonumber(humidity)))
        commandArray[#commandArray + 1] = { UpdateDevice = update }
    else
        print(sensor.path .. ": " .. line)
    end
end
return commandArray
