using EsosStream.Formats.Fleets;
using EsosStream.Formats.Records;
using EsosStream.Formats.Tables;
using EsosStream.Monitoring;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Time;

namespace EsosStream.Formats.Files;

/// <summary>The pass that turns one file's records into events.</summary>
internal sealed class FileReading(
    RecordSource source,
    ReaderThread reader,
    FileConventions conventions,
    bool gaps,
    ReadReport report
) : IRecordSink
{
    private readonly List<FleetEvent> events = [];
    private readonly bool[] seen = new bool[reader.Mapper.Paths.Count];
    private readonly UnreadFields unread = new();
    private bool rowRejected;
    private TableLayout? systemTable;

    public ReadReport Report => report;

    public FileConventions Conventions => conventions;

    public void Take(Record record)
    {
        for (int slot = 0; slot < seen.Length; slot++)
        {
            seen[slot] |= record.Has(slot) || record.Envelope?.Has(slot) == true;
        }

        if (rowRejected)
        {
            return;
        }

        if (unread.WantsMore && !record.Standard && reader.Mapper.Fleets.Find(record, out _) is { Tags: null } input)
        {
            unread.See(record, input.Fields);
        }

        Problem? problem = reader.Mapper.Read(record, events);
        if (problem is not null)
        {
            // To take the failures without their repairs would be worse than to take nothing.
            if (record.StrayType is not null && problem.Column == "type")
            {
                throw new InputException(source.Place + source.Cause(problem.Reason, null));
            }

            Refuse(problem.Reason, problem.Column);
        }

        if (record.PartOfRow)
        {
            rowRejected = problem is not null;
        }
        else
        {
            report.Ignored += problem is null && events.Count == 0 ? 1 : 0;
            report.Taken += problem is null && events.Count > 0 ? 1 : 0;
            Flush();
        }
    }

    public void Refuse(string reason, string? column = null)
    {
        string cause = source.Cause(reason, column);
        if (conventions.Undecided)
        {
            throw new InputException(source.Place + cause);
        }

        report.Reject(source, cause);
    }

    public void Note(string note) => report.Note(note);

    /// <summary>
    /// A system is taken whole or not at all: half a row would count as a system that has not failed.
    /// </summary>
    public void EndRow(TableLayout layout)
    {
        systemTable = layout;
        if (!rowRejected && events.Count > 0 && (layout is not SequenceTable || ArrangeSequence()))
        {
            EndObservation();
            report.Taken++;
            Flush();
        }

        events.Clear();
        rowRejected = false;
    }

    /// <summary>
    /// After the last record: a setting that matched nothing is a mistake, which would otherwise pass in silence.
    /// </summary>
    /// <param name="fields">The mapping of the fleet that the file is about, if that is clear.</param>
    /// <param name="pieces">The readings of all the file's pieces.</param>
    public void CheckMapping(string file, InputSettings settings, FieldMap? fields, IEnumerable<FileReading> pieces)
    {
        if (gaps && systemTable is not SequenceTable)
        {
            throw new InputException(
                $"{file}: --gaps is for tables with the columns x1, c1, x2, c2, ..., and this is none."
            );
        }

        if (systemTable is not null)
        {
            return;
        }

        bool Saw(string path) => pieces.Any(piece => piece.seen[reader.Mapper.Paths.SlotOf(path)]);
        KeyValuePair<string, string>[] Unseen(InputMapping mapping) =>
            [.. mapping.Fields.Where(field => !Saw(field.Value) && !Saw(field.Key))];

        foreach (string note in unread.Notes(file, source.Part, reader.Mapper.Paths.Signs))
        {
            Note(note);
        }

        InputMapping flags = settings.Over(InputMapping.None);
        if (Unseen(flags) is [var flag, ..])
        {
            throw new InputException(
                $"{file}: --field {flag.Key}: there is no {source.Part} {Names.Quote(flag.Value)}."
            );
        }

        if (fields is null || Saw("mapped"))
        {
            return;
        }

        if (fields.Mapping.Where.Keys.FirstOrDefault(IsMissing) is { } filtered)
        {
            throw new InputException(
                $"{file}: there is no {source.Part} {Names.Quote(filtered)}, "
                    + "so the fleet's input.where keeps no record."
            );
        }

        bool IsMissing(string path) =>
            path != RecordRules.FileName
            && !Saw(path)
            && !fields.Mapping.Split.Values.Any(pattern => new SplitPattern(pattern).Placeholders.Contains(path));

        foreach (
            string field in fields.Mapping.Constants.Keys.Where(field =>
                Saw(field) && !fields.Mapping.Fields.Values.Contains(field)
            )
        )
        {
            Note($"{file} has a {source.Part} '{field}', which the fleet's input.constants overrides.");
        }

        foreach ((string field, string path) in Unseen(fields.Mapping))
        {
            Note(
                $"{file} has no {source.Part} {Names.Quote(path)}, which the fleet's input.fields gives for '{field}'."
            );
        }

        bool typed = Saw("type") || (fields.Mapping.Fields.TryGetValue("type", out string? column) && Saw(column));
        if (typed && flags.Type is not null)
        {
            Note($"{file} gives its records types, so --type counts only for those that have none.");
        }

        if (
            !typed
            && fields.Mapping is { Type: null, Tags: [] }
            && !fields.Maps(Field.Type)
            && !fields.Rules.Gives(Field.Type)
        )
        {
            Note(
                $"{file} has no {source.Part} 'type', so every record is a failure; "
                    + "if not, give --field type=NAME or --type TYPE."
            );
        }
    }

    private bool ArrangeSequence()
    {
        for (int i = 1; i < events.Count; i++)
        {
            (Event before, Event next) = (events[i - 1].Event, events[i].Event);
            if (gaps)
            {
                if (!events[i].Fleet.Elapsed)
                {
                    throw new InputException(
                        $"{source.Place}, column 'x{i + 1}': with --gaps the times must be numbers, not dates."
                    );
                }

                Duration gap = next.Time - Instant.Epoch;
                events[i] = events[i] with { Event = next with { Time = before.Time + gap } };
            }
            else if (next.Time < before.Time)
            {
                throw new InputException(
                    $"{source.Place}, column 'x{i + 1}': the time is earlier than x{i}, "
                        + "but failures are listed in turn. If these are the gaps between failures, give --gaps."
                );
            }

            if (events.Take(i).Any(earlier => earlier.Event.Subject == next.Subject))
            {
                Refuse(
                    $"component {Names.Quote(next.Subject.NameIn(events[i].Fleet))} fails twice in one row",
                    $"c{i + 1}"
                );
                return false;
            }
        }

        return true;
    }

    /// <summary>
    /// A component that still worked at the row's last time was not removed: that is when watching the system ended.
    /// </summary>
    private void EndObservation()
    {
        Instant last = events.Max(e => e.Event.Time);
        FleetEvent any = events[0];
        if (events.RemoveAll(e => e.Event.Type == EventType.Removed && e.Event.Time == last) > 0)
        {
            events.Add(any with { Event = new(last, EventType.Stopped) });
        }
    }

    private void Flush()
    {
        foreach (FleetEvent e in events)
        {
            reader.Take(e);
        }

        events.Clear();
    }
}
