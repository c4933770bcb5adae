using EsosStream.Formats.Fleets;
using EsosStream.Formats.Messages;
using EsosStream.Formats.Records;
using EsosStream.Formats.Tables;
using EsosStream.Formats.Times;
using EsosStream.Monitoring;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Timelines;

namespace EsosStream.Formats.Files;

/// <summary>
/// Reads events from files as docs/files.md describes. A bad row goes into the report and costs no other; what concerns a
/// whole file is an <see cref="InputException"/>.
/// </summary>
public sealed class EventFiles
{
    private readonly InputFile[] files;
    private readonly InputSettings settings;
    private readonly CancellationToken cancellation;
    private readonly List<string> openingNotes = [];
    private RecordSource? current;

    private EventFiles(IReadOnlyList<string> paths, InputSettings settings, CancellationToken cancellation) =>
        (files, this.settings, this.cancellation) = ([.. paths.Distinct().Select(path => new InputFile(path))], settings, cancellation);

    /// <summary>Gathers the log of each fleet that has events, for analysis.</summary>
    /// <param name="paths">"-" is standard input.</param>
    /// <param name="catalog">Null to infer the design.</param>
    public static (IReadOnlyList<FleetLog> Logs, ReadReport Report) Load(IReadOnlyList<string> paths, FleetCatalog? catalog, InputSettings settings, CancellationToken cancellation = default) =>
        new EventFiles(paths, settings, cancellation).With(catalog, reader => reader.Load(catalog));

    /// <summary>Hands on each event as it is read, under the service's rules: on the calendar, and not in the future.</summary>
    public static ReadReport Stream(
        IReadOnlyList<string> paths, FleetCatalog? catalog, InputSettings settings, DateTimeOffset now, Action<FleetEvent> take, CancellationToken cancellation = default) =>
        new EventFiles(paths, settings, cancellation).With(catalog, reader =>
        {
            EventMapper mapper = reader.MapperFor(catalog, out _);
            mapper.Latest = Ticks.From(now + MessageReader.Skew);
            return reader.Pass(mapper, NumericTimes.Unix, take).Report;
        });

    /// <summary>A time that the user gives beside a log, in the log's own ticks.</summary>
    public static double ReadTime(Fleet fleet, string text, string option)
    {
        if (fleet.Elapsed)
        {
            return Numbers.TryPlain(text, out double elapsed) && elapsed is >= 0 and <= TimeReader.LargestElapsed ? elapsed
                : throw new InputException($"{option} {Names.Quote(text)}: the log's times are elapsed, so this must be a number of time units too, such as 1200.5.");
        }

        return new TimeReader(fleet.TimeZone).Read(new(CellKind.Text, text.Trim()), Conventions.OfMessages, out Moment time) is { } fault
            ? throw new InputException($"{option} {fault.Split(';')[0]}; write it like 2026-03-01 or 2026-03-01T08:15:00Z.")
            : time.Ticks;
    }

    private T With<T>(FleetCatalog? catalog, Func<EventFiles, T> read)
    {
        try
        {
            InputMapping[] mappings = [settings.Over(InputMapping.None), .. catalog?.Fleets.Select(catalog.InputOf) ?? []];
            IEnumerable<string> expected = mappings.SelectMany(mapping => mapping.Fields.Values.Concat(mapping.Types.Keys))
                .Concat(catalog?.Fleets.SelectMany(fleet => fleet.Components.Append(fleet.Name).Concat(fleet.Systems)) ?? []);
            foreach (InputFile file in files)
            {
                Unpack(file, () => file.Examine(settings.Encoding, expected, openingNotes.Add));
            }

            return read(this);
        }
        finally
        {
            Array.ForEach(files, file => file.Dispose());
        }
    }

    private static void Unpack(InputFile file, Action read)
    {
        try
        {
            read();
        }
        catch (InvalidDataException damaged)
        {
            throw new InputException($"{file.Name}: the gzip file is damaged or cut short.", damaged);
        }
    }

    private (IReadOnlyList<FleetLog>, ReadReport) Load(FleetCatalog? catalog)
    {
        if (catalog is not null && (settings.FailsAt is not null || settings.TimeUnit is not null))
        {
            throw new InputException("--fails-at and --time-unit are for when there is no fleet file; set failsAt and timeUnit in it instead.");
        }

        EventMapper mapper = MapperFor(catalog, out DesignSurvey? design);
        string? chosen = settings.Fleet is null ? null : mapper.DefaultFleet;
        var logs = new FleetLogs(() => current!.Place, chosen);
        (ReadReport report, string? small) = Pass(mapper, settings.Gaps ? NumericTimes.Elapsed : NumericTimes.BySize, logs.Add);
        if (small is not null)
        {
            logs = new(() => current!.Place, chosen);
            report = Pass(mapper, NumericTimes.Elapsed, logs.Add).Report;
            report.Note($"{small}: this time is below 1e9, so every numeric time was read as elapsed, and none as Unix time.");
        }

        IReadOnlyList<FleetLog> found = logs.Finish(report);
        if (found.Count == 0 && report.Rejected == 0)
        {
            // Listed systems are something to report on even if nothing has happened to them.
            Fleet? listed = mapper.Inputs.Select(input => input.Fleet).Where(fleet => chosen is null || fleet.Name == chosen).ToArray() is [{ Systems.Count: > 0 } only] ? only : null;
            found = [new(listed ?? throw new InputException($"{string.Join(", ", files.Take(5).Select(file => file.Name))}: there are no events{(chosen is null ? "" : $" of fleet {Names.Quote(chosen)}")}."))];
        }

        return (design is null ? found : [.. found.Select(log => design.Complete(log, report.Note))], report);
    }

    private EventMapper MapperFor(FleetCatalog? catalog, out DesignSurvey? design)
    {
        design = catalog is null ? SurveyDesign() : null;
        catalog ??= design!.ToCatalog(files[0].Stem ?? "fleet");
        return new(settings.Over(catalog)) { DefaultFleet = settings.Fleet is null ? design?.DefaultFleet : catalog.Choose(settings.Fleet).Name };
    }

    private DesignSurvey SurveyDesign()
    {
        InputMapping mapping = settings.Over(InputMapping.None);
        var paths = new FieldPaths([mapping]);
        var fields = new FieldMap(mapping, paths);
        var design = new DesignSurvey(fields, settings);
        foreach (InputFile file in files)
        {
            design.Source = SourceOf(file, paths, [new(fields, null)]);
            Unpack(file, () => design.Source.Read(design, cancellation));
        }

        return design;
    }

    private RecordSource SourceOf(InputFile file, FieldPaths paths, IReadOnlyList<Expectation> fleets) =>
        file.Kind == FileKind.Json ? new JsonSource(file, paths) : new TableSource(file, paths, fleets, settings.Sheets, alone: files.Length == 1);

    /// <returns>With the report, the place of a number below 1e9 if others were taken for Unix time.</returns>
    private (ReadReport Report, string? SmallAmongLarge) Pass(EventMapper mapper, NumericTimes numbers, Action<FleetEvent> take)
    {
        var report = new ReadReport();
        openingNotes.ForEach(report.Note);
        FleetInput[] likely = [.. mapper.Inputs.OrderBy(input => input.Fleet.Name != mapper.DefaultFleet)];
        Expectation[] fleets = [.. likely.Select(input => new Expectation(input.Fields, input.Fleet.Components))];
        List<FileConventions> all = [];
        foreach (InputFile file in files)
        {
            RecordSource source = current = SourceOf(file, mapper.Paths, fleets);
            Lazy<Survey> survey = new(() =>
            {
                RecordSource again = SourceOf(file, mapper.Paths, fleets);
                var made = new Survey(again, mapper);
                again.Read(made, cancellation);
                return made;
            });
            all.Add(new(source, survey, numbers, settings.DecimalMark, likely[0].Fleet is { Since: not (null or 0) } or { TimeZone: not "UTC" }, report.Note));
            mapper.Conventions = all[^1];
            var reading = new FileReading(source, mapper, all[^1], settings.Gaps, report, take);
            long before = report.Taken + report.Rejected + report.Ignored;
            Unpack(file, () => source.Read(reading, cancellation));
            if (report.Taken + report.Rejected + report.Ignored == before)
            {
                report.Note($"{file.Name} holds no records.");
            }
            else
            {
                reading.CheckMapping(file.Name, settings, likely.Length == 1 || mapper.DefaultFleet is not null ? likely[0].Fields : null);
            }
        }

        return (report, all.Exists(file => file.SawUnixTime) ? all.Select(file => file.FirstSmallNumber).FirstOrDefault(place => place is not null) : null);
    }
}
