using EsosStream.Formats.Accounts;
using EsosStream.Formats.Fleets;
using EsosStream.Formats.Records;
using EsosStream.Formats.Tables;

namespace EsosStream.Formats.Files;

/// <summary>The files of one command, and the passes over them.</summary>
internal sealed class FileSet(IReadOnlyList<string> paths, InputSettings settings, CancellationToken cancellation)
    : IDisposable
{
    private readonly InputFile[] files = [.. paths.Distinct().Select(path => new InputFile(path, cancellation))];
    private readonly AccountBook examined = new();

    public string Name => string.Join(", ", files.Take(5).Select(file => file.Name));

    /// <summary>A name for a fleet that has no other.</summary>
    public string Stem => files[0].Stem ?? "fleet";

    /// <summary>Whether reading in pieces would pay.</summary>
    public bool AreLong => files.Any(file => file.Split(2).Count > 1);

    public void Examine(FleetCatalog? catalog)
    {
        foreach (InputFile file in files)
        {
            file.Guard(() => file.Examine(settings.Encoding, examined.Warn));
            if (
                catalog is not null
                && catalog
                    .Fleets.Select(catalog.InputOf)
                    .All(input => input.All.Count > 0 && input.For(file.Origin) == InputMapping.None)
            )
            {
                examined.Warn(
                    $"{file.Name} matches the 'files' of no mapping, so it was read under the standard names."
                );
            }
        }
    }

    public DesignSurvey SurveyDesign(bool startOnly)
    {
        InputMapping mapping = settings.Over(InputMapping.None);
        var fieldPaths = new FieldPaths([mapping]);
        var fields = new FieldMap(mapping, fieldPaths);
        var design = new DesignSurvey(fields, settings);
        foreach (InputFile file in files)
        {
            design.Source = SourceOf(file, fieldPaths, [new(fields, null)], file.Split(startOnly ? 20 : 1)[0]);
            file.Guard(() => design.Source.Read(design, cancellation));
        }

        return design;
    }

    /// <summary>
    /// Reads the files in turn, each in as many pieces side by side as it allows and as there are readers.
    /// </summary>
    /// <param name="smallAmongLarge">The place of a number below 1e9, if others were taken for Unix time.</param>
    public AccountBook Read(IReadOnlyList<ReaderThread> readers, NumericTimes numbers, out string? smallAmongLarge)
    {
        var book = new AccountBook();
        book.Add(examined);

        bool sawUnixTime = false;
        string? small = null;
        double order = 0;
        foreach (InputFile file in files)
        {
            foreach (ReaderThread reader in readers)
            {
                reader.Begin(file);
            }

            EventMapper mapper = readers[0].Mapper;
            FleetInput[] likely = [.. mapper.Inputs.OrderBy(input => input.Fleet.Name != mapper.Fleets.Default)];
            SoughtNames[] fleets =
            [
                .. likely.Select(input => new SoughtNames(input.Fields, input.Fleet.Components, input.Tags)),
            ];
            bool expectsDates =
                likely[0].Fleet is { Since: { Ticks: not 0 } } or { CountFrom: not null } or { TimeZone: not "UTC" };
            Lazy<NotationSurvey> survey = new(() =>
                NotationSurvey.Of(SourceOf(file, mapper.Paths, fleets, Piece.Whole), mapper, cancellation)
            );
            order = Math.Max(
                order,
                readers.Max(one => (one.Source as JsonSource)?.NextOrder) ?? mapper.DefaultRevision
            );
            FileReading ReadPiece(Piece piece, ReaderThread reader)
            {
                RecordSource source = SourceOf(file, reader.Mapper.Paths, fleets, piece, order);
                reader.Source = source;
                reader.Mapper.Book.Place = () => source.Place;
                var reading = new FileReading(
                    source,
                    reader,
                    new(source, survey, numbers, settings.DecimalMark, expectsDates, reader.Mapper.Book),
                    settings.Gaps
                );
                reader.Mapper.Conventions = reading.Conventions;
                file.Guard(() => source.Read(reading, cancellation));
                return reading;
            }

            Task<FileReading>[] running =
            [
                .. file.Split(readers.Count)
                    .Zip(readers, (piece, reader) =>
                        Task.Factory.StartNew(() => ReadPiece(piece, reader), TaskCreationOptions.LongRunning)
                    ),
            ];
            FileReading[] readings = Task.WhenAll(running).GetAwaiter().GetResult();
            if (readings.Sum(reading => reading.Book.Records) == 0)
            {
                book.Warn($"{file.Name} holds no records.");
                continue;
            }

            readings[0].CheckMapping(file.Name, settings, readings);
            foreach (FileReading reading in readings)
            {
                book.Add(reading.Book);
                sawUnixTime |= reading.Conventions.SawUnixTime;
                small ??= reading.Conventions.FirstSmallNumber;
            }
        }

        smallAmongLarge = sawUnixTime ? small : null;
        return book;
    }

    public void Dispose() => Array.ForEach(files, file => file.Dispose());

    private RecordSource SourceOf(
        InputFile file,
        FieldPaths fieldPaths,
        IReadOnlyList<SoughtNames> fleets,
        Piece piece,
        double order = 0
    ) =>
        file.Kind == FileKind.Json
            ? new JsonSource(file, fieldPaths, piece, order)
            : new TableSource(file, fieldPaths, fleets, settings.Sheets, alone: files.Length == 1);
}
