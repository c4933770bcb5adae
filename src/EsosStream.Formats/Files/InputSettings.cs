using EsosStream.Formats.Fleets;
using EsosStream.Formats.Records;
using EsosStream.Formats.Times;
using EsosStream.Monitoring;
using EsosStream.Monitoring.Fleets;

namespace EsosStream.Formats.Files;

/// <summary>The flags that say how to read files. They go before what the fleet file says.</summary>
public sealed record InputSettings
{
    /// <summary>The fleet of records that name none.</summary>
    public string? Fleet { get; init; }

    /// <summary>Each is FIELD=COLUMN.</summary>
    public IReadOnlyList<string> Fields { get; init; } = [];

    /// <summary>Each is CODE=TYPE, or the TYPE of records that give none.</summary>
    public IReadOnlyList<string> Types { get; init; } = [];

    public string? TimeFormat { get; init; }

    public string? TimeZone { get; init; }

    public ClockChange? ClockChange { get; init; }

    /// <summary>Whether a sequence table holds the times between failures.</summary>
    public bool Gaps { get; init; }

    public string? Encoding { get; init; }

    public char? DecimalMark { get; init; }

    public IReadOnlyList<string> Sheets { get; init; } = [];

    /// <summary>For an inferred design only.</summary>
    public int? FailsAt { get; init; }

    /// <summary>For an inferred design only.</summary>
    public TimeUnit? TimeUnit { get; init; }

    internal FleetCatalog Over(FleetCatalog catalog) =>
        TimeZone is null
            ? catalog
            : new(catalog.Fleets.Select(fleet => (Over(fleet, TimeZone), catalog.InputOf(fleet))));

    internal InputMapping Over(InputMapping mapping)
    {
        mapping = WithTypes(WithFields(mapping));
        if (new TimeFormat(TimeFormat).Fault() is { } fault)
        {
            throw new InputException($"--time-format {Names.Quote(TimeFormat)} {fault}.");
        }

        return mapping with
        {
            TimeFormat = TimeFormat ?? mapping.TimeFormat,
            ClockChange = ClockChange ?? mapping.ClockChange,
        };
    }

    private InputMapping WithFields(InputMapping mapping)
    {
        Dictionary<string, string> fields = new(mapping.Fields);
        HashSet<string> given = [];
        foreach (string flag in Fields)
        {
            string[] parts = flag.Split('=', 2, StringSplitOptions.TrimEntries);
            if (parts is [var key, { Length: > 0 } columns] && Names.Loose(key) == "readings")
            {
                string[] names = columns.Split(
                    ',',
                    StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries
                );
                mapping = mapping with { Readings = names.Distinct().ToDictionary(name => name) };
                continue;
            }

            string? field = FieldPaths.FieldNames.FirstOrDefault(name => Names.Loose(name) == Names.Loose(parts[0]));
            if (parts is not [_, { Length: > 0 }] || field is null || !given.Add(field))
            {
                string suggestion = Names.Suggest(parts[0], FieldPaths.FieldNames.Except(given));
                throw new InputException(
                    $"--field {Names.Quote(flag)}: write FIELD=COLUMN, once for each field; "
                        + $"the fields are {string.Join(", ", FieldPaths.FieldNames)}{suggestion}."
                );
            }

            fields[field] = parts[1];
        }

        return mapping with
        {
            Fields = fields,
            Constants = mapping.Constants.Where(constant => !given.Contains(constant.Key)).ToDictionary(),
            Compute = mapping.Compute.Where(formula => !given.Contains(formula.Key)).ToDictionary(),
        };
    }

    private InputMapping WithTypes(InputMapping mapping)
    {
        Dictionary<string, string> types = new(mapping.Types);
        string? type = null;
        foreach (string flag in Types)
        {
            int split = flag.LastIndexOf('=');
            string meaning = Names.Loose(flag.AsSpan(split + 1));
            if (split == 0 || (split < 0 && type is not null) || !EventTypes.Meanings.Contains(meaning))
            {
                throw new InputException(
                    $"--type {Names.Quote(flag)}: write one TYPE, or CODE=TYPE for each code; "
                        + $"the types are {string.Join(", ", EventTypes.Meanings)}."
                );
            }

            if (split < 0)
            {
                type = meaning;
                continue;
            }

            // The flag replaces the fleet file's entry, however that spells the code.
            string code = flag[..split].Trim();
            string? replaced = types.Keys.FirstOrDefault(known =>
                mapping.Types.ContainsKey(known) && Names.Loose(known) == Names.Loose(code)
            );
            types.Remove(replaced ?? code);
            types[code] = meaning;
        }

        return mapping with
        {
            Types = types,
            Type = type ?? mapping.Type,
        };
    }

    private static Fleet Over(Fleet fleet, string named)
    {
        if (LocalClock.FindZone(named) is not { } zone)
        {
            throw new InputException(
                $"--time-zone {Names.Quote(named)} is not a time zone such as Europe/Berlin, America/Denver or UTC."
            );
        }

        return fleet with
        {
            TimeZone = zone,
        };
    }
}
