-- A dzVents script: copy it to domoticz/scripts/dzVents/scripts/.
-- Make a dummy "Temp+Hum" device for each sensor, and put its name here.

local sensors = {
    { path = "/dev/dht0", device = "Attic" },
    { path = "/dev/dht1", device = "Cellar" },
}

return {
    on = { timer = { "every minute" } },
    execute = function(domoticz)
        for _, sensor in ipairs(sensors) do
            local file, line = io.open(sensor.path)
            if file then
                line = file:read("*l") or "IOError"
                file:close()
            end
            local temperature, humidity = line:match("^Ok;(.+);(.+)$")
            if temperature then
                domoticz.devices(sensor.device).updateTempHum(tonumber(temperature), tonumber(humidity))
            else
                domoticz.log(sensor.path .. ": " .. line, domoticz.LOG_ERROR)
            end
        end
    end,
}
