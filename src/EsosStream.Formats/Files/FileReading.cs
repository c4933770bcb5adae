using EsosStream.Formats.Accounts;
using EsosStream.Formats.Fleets;
using EsosStream.Formats.Records;
using EsosStream.Formats.Tables;
using EsosStream.Monitoring;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Time;

namespace EsosStream.Formats.Files;

/// <summary>The pass that turns one file's records into events.</summary>
internal sealed class FileReading(RecordSource source, ReaderThread reader, FileConventions conventions, bool gaps)
    : IRecordSink
{
    private readonly List<FleetEvent> events = [];
    private readonly EventMapper mapper = reader.Mapper;
    private bool rowRejected;
    private TableLayout? systemTable;

    public AccountBook Book => mapper.Book;

    public FileConventions Conventions => conventions;

    public void Take(Record record)
    {
        if (rowRejected)
        {
            return;
        }

        Problem? problem = mapper.Read(record, events);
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

        Book.Reject(cause);
    }

    public void Note(string note) => Book.Note(note);

    public void Warn(string warning) => Book.Warn(warning);

    /// <summary>
    /// A system is taken whole or not at all: half a row would count as a system that has not failed.
    /// </summary>
    public void EndRow(TableLayout layout)
    {
        systemTable = layout;
        if (!rowRejected && events.Count > 0 && (layout is not SequenceLayout || ArrangeSequence()))
        {
            EndObservation();
            Book.Count(Fate.SystemHistory);
            Flush();
        }

        events.Clear();
        rowRejected = false;
    }

    /// <summary>
    /// After the last record: a setting that matched nothing is a mistake, which would otherwise pass in silence.
    /// </summary>
    /// <param name="pieces">The readings of all the file's pieces.</param>
    public void CheckMapping(string file, InputSettings settings, IReadOnlyList<FileReading> pieces)
    {
        if (gaps && systemTable is not SequenceLayout)
        {
            throw new InputException(
                $"{file}: --gaps is for tables with the columns x1, c1, x2, c2, ..., and this is none."
            );
        }

        foreach ((int index, FleetInput input) in mapper.Inputs.Index())
        {
            foreach (FileReading piece in pieces.Skip(1))
            {
                input.Use.Add(piece.mapper.Inputs[index].Use);
            }

            if (input.Use.IsUsed)
            {
                RequireColumns(file, input, settings.Over(InputMapping.None));
                input.Use.Report(Book, file, source.Part);
            }
        }
    }

    private void RequireColumns(string file, FleetInput input, InputMapping flags)
    {
        if (
            input.Use.AbsentFields().FirstOrDefault(field => flags.Fields.ContainsKey(field.Key)) is
            { Key: not null } flag
        )
        {
            throw new InputException(
                $"{file}: --field {flag.Key}: there is no {source.Part} {Names.Quote(flag.Value)}."
            );
        }

        if (input.Fields.Mapping.Where.Keys.FirstOrDefault(path => !input.Use.Saw(path)) is { } filtered)
        {
            throw new InputException(
                $"{file}: there is no {source.Part} {Names.Quote(filtered)}, "
                    + "so the fleet's input.where keeps no record."
            );
        }

        if (flags.Type is not null && input.Use.Saw(input.Fields.Mapping.Fields.GetValueOrDefault("type", "type")))
        {
            Note($"{file} gives its records types, so --type counts only for those that have none.");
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
