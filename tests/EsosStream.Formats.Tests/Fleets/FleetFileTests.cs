using System.Text;
using System.Text.Json;
using EsosStream.Formats.Fleets;
using EsosStream.Monitoring;
using EsosStream.Monitoring.Fleets;
using EsosStream.Statistics.Baselines;

namespace EsosStream.Formats.Tests.Fleets;

public class FleetFileTests
{
    [Theory]
    [InlineData("", EffectKinds.All, 300)]
    [InlineData(", effects: none", EffectKinds.None, 300)]
    [InlineData(", effects: [], together: 0", EffectKinds.None, 0)]
    [InlineData(", effects: Wear", EffectKinds.Wear, 300)]
    [InlineData(", effects: [systems, date], together: 2h", EffectKinds.Systems | EffectKinds.Date, 7200)]
    public void Effects_can_be_chosen(string keys, EffectKinds kinds, int seconds)
    {
        Fleet fleet = FleetFile.Parse($"fleets: [{{name: f, components: [a, b]{keys}}}]", "f.yaml").Choose(null);

        Assert.Equal(new() { Kinds = kinds, Together = TimeSpan.FromSeconds(seconds) }, fleet.Effects);
    }

    [Fact]
    public void Every_key_is_read()
    {
        FleetCatalog catalog = FleetFile.Parse(
            """
            fleets:
              - name: kilns
                components: [fan-1, fan-2, 007]
                failsAt: 2
                timeUnit: day
                baseline: {family: weibull, shape: fit, scale: 400, location: fit}
                baselines:
                  007: {family: lognormal, mu: -1, sigma: 0.5}
                orderRestricted: false
                clock: event
                timeZone: Europe/Berlin
                since: 1970-01-02
                systems: [east, 12]
                alerts: {horizon: 36h, warning: 0.1, critical: 0.3, for: 1h30m, silence: 2 days, settle: 500ms}
                multipliers: {fan-2: [1e-3, 0.002]}
                input: {fields: {system: Asset}, types: {ON: started}, type: removed, timeFormat: day-first, clockChange: later, topics: kiln.trips}
            """,
            "f.yaml"
        );

        Fleet fleet = catalog.Choose(null);
        Assert.Equal(["fan-1", "fan-2", "007"], fleet.Components);
        Assert.Equal(
            (2, TimeUnit.Day, false, FleetClock.Event, 1.5),
            (fleet.Design.FailsAt, fleet.TimeUnit, fleet.OrderRestricted, fleet.Clock, fleet.Horizon)
        );
        Assert.Equal(
            new BaselineSpec(new Weibull(1, 400))
            {
                FitShape = true,
                FitLocation = true,
                ScaleStated = true,
            },
            fleet.Baselines[0]
        );
        Assert.Equal(
            new BaselineSpec(new Lognormal(-1, 0.5)) { ScaleStated = true, Shared = false },
            fleet.Baselines[2]
        );

        // Midnight in Berlin is 23:00 UTC.
        Assert.Equal(23 * 3600e6, fleet.Since?.Ticks);
        Assert.Equal(["12", "east"], fleet.Systems.Order());
        Assert.Equal(
            new AlertSettings
            {
                Horizon = 1.5,
                Warning = 0.1,
                Critical = 0.3,
                For = TimeSpan.FromMinutes(90),
                Silence = TimeSpan.FromDays(2),
                Settle = TimeSpan.FromSeconds(0.5),
            },
            fleet.Alerts
        );
        Assert.Equal([null, [0.001, 0.002], null], fleet.Multipliers!);
        Assert.Equal(["kiln.trips"], catalog.Topics);

        // An import gets the mapping from the service as JSON.
        InputMapping input = JsonSerializer.Deserialize<InputMapping>(
            JsonSerializer.Serialize(catalog.InputOf(fleet).General, Monitoring.Json.Options),
            Monitoring.Json.Options
        )!;
        Assert.Equal(
            ("Asset", "started", "removed", "day-first", ClockChange.Later),
            (input.Fields["system"], input.Types["ON"], input.Type, input.TimeFormat, input.ClockChange)
        );
    }

    [Fact]
    public void What_is_left_out_has_its_default()
    {
        Fleet fleet = Sample.Pumps("timeUnit: minute, since: ").Fleets[0];

        Assert.Equal(
            (3, true, FleetClock.Wall, "UTC", null, 72 * 60.0, false),
            (
                fleet.Design.FailsAt,
                fleet.OrderRestricted,
                fleet.Clock,
                fleet.TimeZone,
                fleet.Since,
                fleet.Horizon,
                fleet.Ageing
            )
        );
    }

    [Theory]
    [InlineData("failAt: 2", "failAt: unknown key (did you mean 'failsAt'?)")]
    [InlineData("failsAt: 4", "failsAt: '4' is not a whole number from 1 to 3")]
    [InlineData("effects: [systems, dates]", "effects[1]: 'dates' is not one of")]
    [InlineData("effects: [none]", "effects[0]: 'none' is not one of")]
    [InlineData("together: 5", "together: '5' is not a length of time")]
    [InlineData("failsAt: 1.5", "failsAt: '1.5' is not a whole number")]
    [InlineData("timeUnit: hours", "timeUnit: 'hours' is not one of")]
    [InlineData("timeZone: Berlin", "timeZone: 'Berlin' is not a time zone")]
    [InlineData("systems: [x]", "systems: listed systems need 'since'")]
    [InlineData("since: 01/02/2026", "since: '01/02/2026' is ambiguous")]
    [InlineData("baseline: {family: weibull}", "baseline: the key 'shape' is missing")]
    [InlineData("baseline: {shape: 2}", "baseline.shape: unknown key")]
    [InlineData("baseline: {rate: .inf}", "baseline.rate: '.inf' is not a number above 0")]
    [InlineData("baseline: {family: lognormal, mu: 5, sigma: fit}", "baseline: a lognormal is fitted with both")]
    [InlineData("baseline: {family: gamma, shape: fit}", "baseline.shape: only a Weibull")]
    [InlineData("baselines: {d: {rate: 1}}", "baselines.d: unknown component")]
    [InlineData("baselines: {a: {location: fit}}", "baselines.a.location: a location can be fitted only")]
    [InlineData("alerts: {warning: 5}", "alerts.warning: '5' is not a probability")]
    [InlineData("alerts: {warning: 0.5}", "alerts.warning: warning (0.5) cannot be above critical (0.2)")]
    [InlineData("alerts: {for: 5}", "alerts.for: '5' is not a length of time")]
    [InlineData("alerts: {horizon: 3M}", "alerts.horizon: '3M' is not a length of time")]
    [InlineData("multipliers: {a: [1, 2]}", "multipliers.a: one value is needed for each level")]
    [InlineData("input: {fields: {asset: x}}", "input.fields.asset: unknown key")]
    [InlineData("input: {types: {TRIP: broken}}", "input.types.TRIP: 'broken' is not one of")]
    [InlineData("input: {timeFormat: dd/mm/yyyy}", "input.timeFormat: 'dd/mm/yyyy' must be")]
    [InlineData("input: {timeFormat: 'dd/MM/yyyy hh:mm'}", "input.timeFormat: 'dd/MM/yyyy hh:mm' has a 12-hour clock")]
    [InlineData("input: {topics: [esos.alerts]}", "input.topics[0]: the service writes to")]
    public void A_wrong_value_is_refused_with_its_file_line_and_key(string line, string expected)
    {
        var wrong = Assert.Throws<InputException>(() =>
            FleetFile.Parse($"fleets:\n- name: p\n  components: [a, b, c]\n  {line}\n", "f.yaml")
        );

        Assert.StartsWith($"f.yaml, line 4: fleets[0].{expected}", wrong.Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("", "the file is empty")]
    [InlineData("fleets: []", "at least one fleet")]
    [InlineData("fleets:\n- name: p\n  name: q", "line 3")]
    [InlineData("fleets:\n- name: p\n\tcomponents: [a]", "line 3: the line is indented with a tab")]
    [InlineData("fleets: [{name: p, components: [a, A]}]", "listed twice")]
    [InlineData("fleets: [{name: p/q, components: [a]}]", "cannot hold a '/'")]
    [InlineData("fleets: [{name: \"p\\e[0m\", components: [a]}]", "'p\\u001b[0m' holds a control character")]
    [InlineData("fleets: [{name: p, components: [a]}, {name: P, components: [a]}]", "already a fleet")]
    [InlineData("fleets: [{name: p, components: [a]}]\n---\nfleets: []", "second YAML document")]
    [InlineData("fleets: &all [*all]", "f.yaml, line 1")]
    public void A_wrong_file_is_refused(string text, string expected) =>
        Assert.Contains(
            expected,
            Assert.Throws<InputException>(() => FleetFile.Parse(text, "f.yaml")).Message,
            StringComparison.Ordinal
        );

    [Fact]
    public void Deep_nesting_is_refused_before_it_can_overflow_the_stack() =>
        Assert.Throws<InputException>(() => FleetFile.Parse(string.Concat(Enumerable.Repeat("- ", 100_000)), "f.yaml"));

    [Fact]
    public void A_fleet_can_take_the_keys_of_another()
    {
        FleetCatalog catalog = FleetFile.Parse(
            "fleets:\n- &first {name: p, components: [a, b], failsAt: 1}\n- {<<: *first, name: q}",
            "f.yaml"
        );

        Assert.Equal(("q", 1), (catalog.Fleets[1].Name, catalog.Fleets[1].Design.FailsAt));
    }

    [Fact]
    public void Json_with_tabs_in_utf16_is_read_and_a_code_page_is_refused()
    {
        const string Text = "{\r\n\t\"fleets\": [\r\n\t\t{\"name\":\"p\",\"components\":[\"Lüfter\"]}\r\n\t]\r\n}";
        string path = Path.GetTempFileName();
        try
        {
            File.WriteAllText(path, Text, Encoding.Unicode);
            Assert.Equal(["Lüfter"], FleetFile.Load(path).Fleets[0].Components);

            File.WriteAllText(path, Text, Encoding.Latin1);
            Assert.Contains(
                "line 3: the text is not UTF-8",
                Assert.Throws<InputException>(() => FleetFile.Load(path)).Message,
                StringComparison.Ordinal
            );
        }
        finally
        {
            File.Delete(path);
        }
    }
}
