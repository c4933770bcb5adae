using EsosStream.Formats.Samples;
using EsosStream.Formats.Times;
using EsosStream.Monitoring.Events;

namespace EsosStream.Formats.Records;

/// <summary>Reads the readings or the warning of a record. Not thread-safe.</summary>
internal sealed class SignalReader(EventMapper mapper, PlaceReader places)
{
    private const int CachedNames = 10_000;

    private readonly Dictionary<string, Source>.AlternateLookup<ReadOnlySpan<char>> sources = new Dictionary<
        string,
        Source
    >().GetAlternateLookup<ReadOnlySpan<char>>();

    /// <summary>Why a cell holds no reading, or null. The value is null if the cell says that there is none.</summary>
    public static string? ReadValue(Cell cell, Conventions conventions, out float? value)
    {
        value = null;
        string? ambiguity = null;
        double? number =
            conventions.MayMarkThousandsWithPoints && cell.Text.Contains('.') ? null : ValueTable.NumberOf(cell.Text);
        if (number is null && Numbers.TryRead(cell, conventions, out double written, out ambiguity))
        {
            number = written;
        }

        if (number is { } known)
        {
            // Adding 0 makes minus zero plain.
            value = (float)Math.Clamp(known, float.MinValue, float.MaxValue) + 0;
            return null;
        }

        return cell.Kind switch
        {
            CellKind.Nested => FieldFault.Wrapped,
            CellKind.Conflicting or CellKind.Formula => "it is not one number",
            _ when Qualities.IsMissing(cell) => null,
            _ => ambiguity ?? $"{Names.Quote(cell.Text)} is not a number, as a reading must be",
        };
    }

    /// <summary>One bad reading does not keep out the others of its record.</summary>
    public Problem? Read(Record record, FleetInput input, EventType type, List<FleetEvent> events)
    {
        FieldMap fields = input.Fields;
        FieldFault? badFlag = fields.ReadRetracted(record, out bool retracted);
        FieldFault? badPlace = places.Read(
            fields.Get(record, Field.System),
            fields.Get(record, Field.Component),
            input,
            type,
            out Place place
        ) ?? FieldFault.Of(Field.Component, PlaceReader.Lacks(input.Fleet, place));
        ParsedTime time = default;
        if ((badFlag ?? badPlace ?? mapper.ReadTime(record, input, out time)) is { } fault)
        {
            return fault.Explain(record, fields);
        }

        var blank = new FleetEvent(
            input.FleetAt(time),
            place.System,
            new(time.Instant, type, place.Subject, Retracted: retracted)
        );
        return type == EventType.Warning
            ? ReadWarning(record, fields, blank, events)
            : ReadReadings(record, fields, blank, events);
    }

    private Problem? ReadWarning(Record record, FieldMap fields, FleetEvent blank, List<FleetEvent> events)
    {
        Field field = fields.Get(record, Field.Code).Kind is CellKind.Absent or CellKind.Empty
            ? Field.Type
            : Field.Code;
        Cell code = fields.Get(record, field);
        if (code.Kind is CellKind.Nested or CellKind.Conflicting or CellKind.Formula)
        {
            return new FieldFault(field, "it is not one value").Explain(record, fields);
        }

        // A code is one code however a data frame or a typist has written it.
        ReadOnlySpan<char> name = (field == Field.Type ? fields.KeyOf(code.Text) : null)
            ?? (code.IsEmpty ? EventTypes.Name(EventType.Warning) : null)
            ?? (code.Text.Contains('.') ? Numbers.WholeCode(code.Text) : null)
            ?? code.Text;
        return Add(name, blank, events) is { } fault ? new(fields.NameOf(record, field), fault) : null;
    }

    private Problem? ReadReadings(Record record, FieldMap fields, FleetEvent blank, List<FleetEvent> events)
    {
        if (!fields.HasReadings(record))
        {
            return new(
                "readings",
                "a reading needs values by name, as in \"readings\": {\"vibration\": 4.1}; "
                    + "for columns, list them as the fleet's input.fields.readings (for files also --field readings=A,B)"
            );
        }

        Problem? first = null;
        foreach ((string name, int slot) in record.Standard ? [] : fields.Readings)
        {
            Cell cell = record.OwnOrAround(slot);
            Problem? next =
                cell.Kind == CellKind.Nested && record.Readings.Count > 0
                    ? null
                    : AddReading(name, cell, blank, events);
            first ??= next;
        }

        foreach (OtherField member in record.Readings)
        {
            Problem? next = AddReading(member.Name, record.ValueOf(member), blank, events);
            first ??= next;
        }

        return first;
    }

    private Problem? AddReading(string name, Cell cell, FleetEvent blank, List<FleetEvent> events)
    {
        string? fault = ReadValue(cell, mapper.Conventions, out float? value);
        fault ??= value is { } known ? Add(name, blank with { Value = known }, events) : null;
        return fault is null ? null : new(name, fault);
    }

    private string? Add(ReadOnlySpan<char> name, FleetEvent e, List<FleetEvent> events)
    {
        if (!sources.TryGetValue(name, out Source? source))
        {
            if (Names.Fault(name) is { } fault)
            {
                return $"the name {Names.Quote(name)} {fault}";
            }

            if (sources.Dictionary.Count >= CachedNames)
            {
                sources.Dictionary.Clear();
            }

            source = new(SourceKind.Signal, name.ToString());
            sources.Dictionary[source.Name] = source;
        }

        events.Add(e with { Source = source });
        return null;
    }
}
