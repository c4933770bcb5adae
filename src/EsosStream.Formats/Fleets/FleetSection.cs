using EsosStream.Formats.Records;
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
        "timeUnit",
        "baseline",
        "baselines",
        "orderRestricted",
        "effects",
        "together",
        "clock",
        "timeZone",
        "since",
        "systems",
        "alerts",
        "multipliers",
        "input",
    ];

    public static IReadOnlyList<string> AlertKeys { get; } =
    ["horizon", "warning", "critical", "for", "silence", "settle"];

    public static Fleet Read(Section keys, InputMapping input)
    {
        Setting name = keys.Required("name");
        if (name.Name().Contains('/', StringComparison.Ordinal) || name.Name() is "." or "..")
        {
            throw name.Wrong(
                "a fleet's name is part of URLs and of the key fleet/system, so it cannot hold a '/' or be only dots"
            );
        }

        string[] components = Components(keys.Required("components"));
        int failsAt = (int?)
            keys["failsAt"]
                ?.Number(
                    count => double.IsInteger(count) && count >= 1 && count <= components.Length,
                    $"a whole number from 1 to {components.Length}, the number of components"
                )
            ?? components.Length;
        TimeUnit unit = keys["timeUnit"]?.Choice<TimeUnit>() ?? TimeUnit.Hour;
        string zone = keys["timeZone"] is not { } named
            ? "UTC"
            : LocalClock.FindZone(named.Text())
                ?? throw named.Wrong(
                    $"{Names.Quote(named.Text())} is not a time zone such as Europe/Berlin, America/Denver or UTC"
                );
        if (keys["systems"] is { } listed && listed.Items().Count > 0 && keys["since"] is null)
        {
            throw listed.Wrong("listed systems need 'since', the time from which they count");
        }

        BaselineSpec shared = keys["baseline"] is { } baseline
            ? BaselineSection.Read(baseline, shared: true)
            : BaselineSpec.Default;
        return new(name.Name(), components, failsAt)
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
            Since = keys["since"] is { } since ? Since(since, zone, input) : null,
            Systems = (keys["systems"]?.Items() ?? []).Select(system => system.Name()).ToHashSet(),
            Alerts = keys["alerts"] is { } alerts ? Alerts(alerts.Keys(AlertKeys), unit) : new(),
            Multipliers = keys["multipliers"] is { } multipliers
                ? [.. ByComponent(multipliers, components).Select(levels => Multipliers(levels, failsAt))]
                : null,
        };
    }

    private static string[] Components(Setting setting)
    {
        IReadOnlyList<Setting> items = setting.Items();
        if (items.Count is 0 or > Fleet.MaxComponents)
        {
            throw setting.Wrong($"a fleet has 1 to {Fleet.MaxComponents} components, not {items.Count}");
        }

        HashSet<string> seen = [];
        return
        [
            .. items.Select(item =>
                seen.Add(Names.Loose(item.Name()))
                    ? item.Name()
                    : throw item.Wrong($"{Names.Quote(item.Name())} is listed twice (case and spacing aside)")
            ),
        ];
    }

    private static Setting?[] ByComponent(Setting? setting, string[] components)
    {
        var values = new Setting?[components.Length];
        foreach ((Setting key, Setting value) in setting?.Entries() ?? [])
        {
            int index = Array.FindIndex(components, component => Names.Loose(component) == Names.Loose(key.Text()));
            if (index < 0 || values[index] is not null)
            {
                throw key.Wrong(
                    index < 0
                        ? $"unknown component; the fleet has {Names.List(components)}"
                        : "the component is given twice"
                );
            }

            values[index] = value;
        }

        return values;
    }

    private static double[]? Multipliers(Setting? levels, int failsAt) =>
        levels is null ? null
        : levels.Items().Count == failsAt ? [.. levels.Items().Select(level => level.Positive())]
        : throw levels.Wrong(
            $"one value is needed for each level from 1 to failsAt, so {failsAt} and not {levels.Items().Count}"
        );

    private static Instant Since(Setting setting, string zone, InputMapping input)
    {
        // Where times are elapsed, observation begins at 0.
        ParsedTime since = default;
        return
            setting.Text() != "0"
            && new TimeReader(zone, input.TimeFormat, input.ClockChange).Read(
                new(CellKind.Text, setting.Text()),
                Conventions.OfMessages,
                out since
            )
                is { } fault
            ? throw setting.Wrong($"{fault.Split(';')[0]}; write it like 2026-01-01 or 2026-01-01T06:00:00+01:00")
            : since.Instant;
    }

    private static AlertSettings Alerts(Section keys, TimeUnit unit)
    {
        static double? Threshold(Setting? setting) =>
            setting?.Number(
                chance => chance is > 0 and <= 1,
                "a probability above 0 and at most 1, such as 0.05 for 5%"
            );
        static double Lasting(Setting setting) =>
            setting.Seconds() > 0 ? setting.Seconds() : throw setting.Wrong("it must be longer than 0");

        var usual = new AlertSettings();
        var alerts = new AlertSettings
        {
            Horizon =
                keys["horizon"] is not { } horizon ? null
                : Numbers.TryPlain(horizon.Text(), out _) ? horizon.Positive()
                : Lasting(horizon) / (int)unit,
            Warning = Threshold(keys["warning"]) ?? usual.Warning,
            Critical = Threshold(keys["critical"]) ?? usual.Critical,
            For = keys["for"] is { } pending ? TimeSpan.FromSeconds(pending.Seconds()) : usual.For,
            Silence = keys["silence"] is { } silence ? TimeSpan.FromSeconds(Lasting(silence)) : usual.Silence,
            Settle = keys["settle"] is { } settle ? TimeSpan.FromSeconds(settle.Seconds()) : usual.Settle,
        };
        return alerts.Warning <= alerts.Critical
            ? alerts
            : throw (keys["warning"] ?? keys.Required("critical")).Wrong(
                $"warning ({alerts.Warning}) cannot be above critical ({alerts.Critical})"
            );
    }
}
