namespace EsosStream.Formats.Records;

/// <summary>Decides which fleet a record belongs to. Not thread-safe.</summary>
internal sealed class FleetFinder(FleetInput[] inputs)
{
    private readonly FleetInput[] withFleetField =
    [
        .. inputs.Where(input => input.Fields.Maps(Field.Fleet) || input.Fields.Rules.Gives(Field.Fleet)),
    ];
    private readonly FleetInput[] listing = [.. inputs.Where(input => input.Fleet.Systems.Count > 0)];
    private readonly NameTable<FleetInput> byName = new(inputs.Select(input => (input.Fleet.Name, input)));

    /// <summary>The fleet of records that name none.</summary>
    public string? Default { get; set; }

    /// <summary>
    /// Whether <see cref="Default"/> gives way to the one other fleet that lists a system, if it lists its own.
    /// </summary>
    public bool DefaultYields { get; set; }

    /// <summary>Whether the record, or the way by which it came, names a fleet, known or not.</summary>
    public bool IsNamed(Record record) => Default is not null || !record.OwnOrAround((int)Field.Fleet).IsEmpty;

    /// <param name="byListing">Whether a record that names no fleet is looked up by its system.</param>
    public FleetInput? Find(Record record, out Problem? problem, bool byListing = true)
    {
        problem = null;
        Cell name = record[(int)Field.Fleet];
        if (name.IsEmpty && record.Envelope is { } envelope)
        {
            name = envelope[(int)Field.Fleet];
        }

        foreach (FleetInput candidate in withFleetField)
        {
            Cell mapped = candidate.Fields.Get(record, Field.Fleet);
            if (byName.TryFind(mapped.Text, out FleetInput named) && named == candidate)
            {
                return candidate;
            }

            if (name.IsEmpty && (Default is null || Default == candidate.Fleet.Name))
            {
                name = mapped;
            }
        }

        if (name.IsEmpty && Default is null)
        {
            if (inputs is [var only])
            {
                return only;
            }

            return byListing ? ByListing(record, out problem) : null;
        }

        ReadOnlySpan<char> wanted = name.IsEmpty ? Default : name.Text;
        if (!byName.TryFind(wanted, out FleetInput input))
        {
            problem = new("fleet", $"unknown fleet {Names.Quote(wanted)}; the fleets are {NamesOf(inputs)}");
            return null;
        }

        bool yields = name.IsEmpty && DefaultYields && listing.Contains(input) && !Lists(input, record);
        return yields ? ByListing(record, out _) ?? input : input;
    }

    private static string NamesOf(FleetInput[] fleets) => Names.List(fleets.Select(input => input.Fleet.Name));

    private static bool Lists(FleetInput input, Record record) =>
        input.Listed.Knows(SystemName.Of(input.Fields.Get(record, Field.System)));

    private FleetInput? ByListing(Record record, out Problem? problem)
    {
        FleetInput[] found = Array.FindAll(listing, input => Lists(input, record));
        if (found is [var only])
        {
            problem = null;
            return only;
        }

        string why =
            found.Length > 0 ? $"several list its system ({NamesOf(found)})" : $"there are several ({NamesOf(inputs)})";
        string orList = found.Length == 0 ? ", or list its system under one fleet's 'systems'" : "";
        problem = new(
            "fleet",
            $"no fleet is named, and {why}; "
                + $"name one in the record, by its topic (input.topics), or with ?fleet= or --fleet{orList}"
        );
        return null;
    }
}
