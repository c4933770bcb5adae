using EsosStream.Formats.Accounts;
using EsosStream.Formats.Records;
using EsosStream.Formats.Registers;
using EsosStream.Formats.Times;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;

namespace EsosStream.Formats.Fleets;

/// <summary>One entry of <c>fleets</c>.</summary>
internal static class FleetSection
{
    public static IReadOnlyList<string> Keys { get; } =
    [
        "name",
        "components",
        "failsAt",
        "capacities",
        "demand",
        "duty",
        "turns",
        "dormancy",
        "consequence",
        "costs",
        "prior",
        "crews",
        "timeUnit",
        "baseline",
        "baselines",
        "orderRestricted",
        "effects",
        "together",
        "clock",
        "timeZone",
        "since",
        "countFrom",
        "systems",
        "alerts",
        "multipliers",
        "input",
    ];

    public static IReadOnlyList<string> AlertKeys { get; } =
    ["horizon", "warning", "critical", "for", "silence", "evidence", "flapping", "settle", "assume"];

    /// <param name="locate">Gives the path of a register that the fleet file names.</param>
    /// <param name="fleets">The names of all the fleets in it.</param>
    public static Fleet Read(
        Section keys,
        InputMapping input,
        Func<string, string> locate,
        IReadOnlyList<string> fleets,
        AccountBook book
    )
    {
        Setting name = keys.Required("name");
        if (name.Name().Contains('/', StringComparison.Ordinal) || name.Name() is "." or "..")
        {
            throw name.Wrong(
                "a fleet's name is part of URLs and of the key fleet/system, so it cannot hold a '/' or be only dots"
            );
        }

        string[] components = Components(keys.Required("components"));
        Design design = ReadDesign(keys, components);
        TimeUnit unit = keys["timeUnit"]?.Choice<TimeUnit>() ?? TimeUnit.Hour;
        string zone = keys["timeZone"] is { } named ? Zone(named) : "UTC";
        var times = new TimeReader(zone, input.TimeFormat, input.ClockChange);
        BaselineSpec shared = keys["baseline"] is { } baseline
            ? BaselineSection.Read(baseline, shared: true)
            : BaselineSpec.Default;
        var fleet = new Fleet(name.Name(), design)
        {
            TimeUnit = unit,
            Baselines =
            [
                .. ByComponent(keys["baselines"], components)
                    .Select(own => own is null ? shared : BaselineSection.Read(own, shared: false)),
            ],
            OrderRestricted = keys["orderRestricted"]?.Flag() ?? true,
            Effects = EffectsSection.Read(keys),
            Clock = keys["clock"]?.Choice<FleetClock>() ?? FleetClock.Wall,
            TimeZone = zone,
            Since = keys["since"] is { } since ? Since(since, times) : null,
            CountFrom = keys["countFrom"] is { } from ? Since(from, times) : null,
            Consequence = keys["consequence"]?.Positive() ?? 1,
            Costs = keys["costs"] is { } costs ? ReadCosts(costs.Keys("planned", "failure")) : null,
            Prior = keys["prior"] is { } prior ? PriorSection.Read(prior, unit) : new(),
            Crews = keys["crews"]?.Count(100_000, "the repairs that can be in hand at once"),
            Alerts = keys["alerts"] is { } alerts ? Alerts(alerts.Keys(AlertKeys), unit) : new(),
            Multipliers = keys["multipliers"] is { } multipliers
                ? [.. ByComponent(multipliers, components).Select(levels => Multipliers(levels, design.FailsAt))]
                : null,
        };
        if (keys["systems"] is not { } systems)
        {
            return fleet;
        }

        IEnumerable<SystemEntry> entries = systems.IsList
            ? systems.Items().Select(SystemEntry.Of)
            : Register.Read(new RegisterSection(systems, locate, input), fleet, fleets, times, book);
        return SystemsSection.Read(fleet, systems, entries, times);
    }

    public static Instant Since(Setting setting, TimeReader times)
    {
        // Where times are elapsed, observation begins at 0.
        if (setting.Text() == "0")
        {
            return Instant.Epoch;
        }

        if (times.ReadAlone(setting.Text(), out Instant since) is { } fault)
        {
            throw setting.Wrong($"{fault}; write it like 2026-01-01 or 2026-01-01T06:00:00+01:00");
        }

        return since;
    }

    private static Design ReadDesign(Section keys, string[] components)
    {
        const string Why = "the number of components";
        Design design = new(components, keys["failsAt"]?.Count(components.Length, Why) ?? components.Length)
        {
            Duty = keys["duty"]?.Count(components.Length, Why, least: 0),
            Turns = keys["turns"]?.Choice<Turns>() ?? Turns.Even,
            Dormancy = keys["dormancy"]?.Number(pace => pace is >= 0 and <= 1, "a number from 0 to 1") ?? 0,
        };
        Setting?[]? capacities = keys["capacities"] is { } given ? ByComponent(given, components) : null;
        return LoadSection.Read(
            design,
            capacities,
            keys["demand"],
            keys["failsAt"],
            keys["capacities"] ?? keys.Required("name")
        );
    }

    private static Costs ReadCosts(Section keys) =>
        new(keys.Required("planned").Positive(), keys.Required("failure").Positive());

    private static string Zone(Setting setting) =>
        LocalClock.FindZone(setting.Text())
        ?? throw setting.Wrong(
            $"{Names.Quote(setting.Text())} is not a time zone such as Europe/Berlin, America/Denver or UTC"
        );

    private static string[] Components(Setting setting)
    {
        IReadOnlyList<Setting> items = setting.Items();
        if (items.Count is 0 or > Fleet.MaxComponents)
        {
            throw setting.Wrong($"a fleet has 1 to {Fleet.MaxComponents} components, not {items.Count}");
        }

        HashSet<string> seen = [];
        if (items.FirstOrDefault(item => !seen.Add(Names.Loose(item.Name()))) is { } repeated)
        {
            throw repeated.Wrong($"{Names.Quote(repeated.Name())} is listed twice (case and spacing aside)");
        }

        return [.. items.Select(item => item.Name())];
    }

    private static Setting?[] ByComponent(Setting? setting, string[] components)
    {
        var values = new Setting?[components.Length];
        foreach ((Setting key, Setting value) in setting?.Entries() ?? [])
        {
            int index = Array.FindIndex(components, component => Names.Loose(component) == Names.Loose(key.Text()));
            if (index < 0)
            {
                throw key.Wrong($"unknown component; the fleet has {Names.List(components)}");
            }

            if (values[index] is not null)
            {
                throw key.Wrong("the component is given twice");
            }

            values[index] = value;
        }

        return values;
    }

    private static double[]? Multipliers(Setting? setting, int failsAt)
    {
        if (setting is null)
        {
            return null;
        }

        IReadOnlyList<Setting> levels = setting.Items();
        if (levels.Count != failsAt)
        {
            throw setting.Wrong(
                $"one value is needed for each level from 1 to failsAt, so {failsAt} and not {levels.Count}"
            );
        }

        return [.. levels.Select(level => level.Positive())];
    }

    public static AlertSettings Alerts(Section keys, TimeUnit unit)
    {
        static double? Threshold(Setting? setting) =>
            setting?.Number(
                chance => chance is > 0 and <= 1,
                "a probability above 0 and at most 1, such as 0.05 for 5%"
            );
        var usual = new AlertSettings();
        var alerts = new AlertSettings
        {
            Horizon = keys["horizon"] is { } horizon ? Length(horizon, unit) : null,
            Warning = Threshold(keys["warning"]) ?? usual.Warning,
            Critical = Threshold(keys["critical"]) ?? usual.Critical,
            For = keys["for"] is { } pending ? TimeSpan.FromSeconds(pending.Seconds()) : usual.For,
            Silence = keys["silence"] is { } silence ? TimeSpan.FromSeconds(PositiveSeconds(silence)) : usual.Silence,
            Settle = keys["settle"] is { } settle ? TimeSpan.FromSeconds(settle.Seconds()) : usual.Settle,
            Evidence = keys["evidence"]?.Choice<AlertEvidence>() ?? usual.Evidence,
            Flapping = keys["flapping"] is { } flapping ? TimeSpan.FromSeconds(flapping.Seconds()) : usual.Flapping,
            Assume = keys["assume"]?.Choice<Assumption>() ?? usual.Assume,
        };
        if (alerts.Warning > alerts.Critical)
        {
            Setting stated = keys["warning"] ?? keys.Required("critical");
            throw stated.Wrong($"warning ({alerts.Warning}) cannot be above critical ({alerts.Critical})");
        }

        return alerts;
    }

    /// <summary>In time units. A bare number is in them already.</summary>
    internal static double Length(Setting setting, TimeUnit unit) =>
        Numbers.TryPlain(setting.Text(), out _) ? setting.Positive() : PositiveSeconds(setting) / (int)unit;

    private static double PositiveSeconds(Setting setting) =>
        setting.Seconds() > 0 ? setting.Seconds() : throw setting.Wrong("it must be longer than 0");
}
