using System.Text.Json;
using EsosStream.Formats.Files;
using EsosStream.Formats.Messages;
using EsosStream.Formats.Records;
using EsosStream.Formats.Tables;

namespace EsosStream.Formats.Drafting;

/// <summary>A file's first records as columns of text, before anything is known of what they mean.</summary>
/// <param name="List">The path of the records in a JSON document.</param>
/// <param name="HoldsChanges">Whether its records are changes to a table's rows.</param>
internal sealed record RawLog(IReadOnlyList<RawColumn> Columns, string? List = null, bool HoldsChanges = false)
{
    public const int MostRecords = 100_000;

    private const int MostColumns = 200;

    public static RawLog Read(InputFile file) =>
        file.Kind switch
        {
            FileKind.Json => OfJson(file),
            FileKind.Workbook => OfWorkbook(file),
            _ => OfTable(DelimitedRows.Read(file, LikelySeparator(file))),
        };

    private static int Size(IEnumerable<Row> rows) => TableSample.Cells(TableSample.Of(rows));

    // The one that gives the most cells under a header that fits them.
    private static char LikelySeparator(InputFile file) =>
        DelimitedRows
            .Separators.Where(separator => separator != ' ')
            .MaxBy(separator =>
            {
                Row[] sample = TableSample.Of(DelimitedRows.Read(file, separator));
                int width = TableSample.LikelyHeader(sample)?.Cells.Length ?? 0;
                return (width - 1) * sample.Count(row => row.Cells.Length == width);
            });

    private static RawLog OfWorkbook(InputFile file)
    {
        using var workbook = new Workbook(file);
        Worksheet? fullest = workbook
            .Sheets()
            .Where(sheet => !sheet.Hidden)
            .MaxBy(sheet => Size(workbook.Rows(sheet.Index)));
        return OfTable(fullest is null ? [] : workbook.Rows(fullest.Index));
    }

    private static RawLog OfTable(IEnumerable<Row> all)
    {
        Row[] rows = [.. all.Where(row => row.Filled > 1 && !row.IsComment).Take(MostRecords)];
        if (TableSample.LikelyHeader(TableSample.Of(rows)) is not { } header)
        {
            return new([]);
        }

        Row[] below =
        [
            .. rows.Where(row =>
                row.Number > header.Number && !Remarks.IsTotal(row) && !row.Cells.SequenceEqual(header.Cells)
            ),
        ];
        return new([
            .. header
                .Cells.Take(MostColumns)
                .Select(
                    (name, column) =>
                        new RawColumn(
                            name.ReplaceLineEndings(" "),
                            Array.ConvertAll(below, row => row[column].Text.ToString())
                        )
                )
                .Where(column => Names.Fault(column.Name) is null),
        ]);
    }

    private static RawLog OfJson(InputFile file)
    {
        using Stream stream = file.OpenAsUtf8();
        byte[] start = new byte[Limits.RecordBytes];
        int length = stream.ReadAtLeast(start, start.Length, throwOnEndOfStream: false);

        // Flat rows are changes only to a mapping that has a record.
        FieldPaths keyed = new([new() { Fields = new Dictionary<string, string> { ["record"] = "id" } }]);
        var finder = new JsonRecords(keyed);
        var found = new JsonRows();
        var envelopes = new Envelopes(keyed, sampled: 0, found);
        List<ILookup<string, string>> records = found.Rows;
        int position = 0;
        while (records.Count < MostRecords && finder.Next(start.AsSpan(0, length), ref position, length < start.Length))
        {
            ReadOnlySpan<byte> json = start.AsSpan(finder.Start..position);
            found.Around = finder is { Fault: null, Fields.List: not null } ? JsonLeaves.Of(json) : [];
            envelopes.Open(finder, json, new(new(0, 0)));
        }

        IEnumerable<string> paths = records
            .SelectMany(record => record.Select(leaf => leaf.Key))
            .Distinct()
            .Where(path => Names.Fault(path) is null);
        RawColumn[] columns =
        [
            .. paths
                .Take(MostColumns)
                .Select(path => new RawColumn(path, [.. records.Select(record => record[path].FirstOrDefault(""))])),
        ];
        return new(found.LacksTypes ? TypeGuess.Apply(columns) : columns, found.List, found.HoldsChanges);
    }

    private static bool IsObject(JsonElement element) => element.ValueKind == JsonValueKind.Object;

    /// <summary>The first list of objects that have times.</summary>
    private static (string Path, JsonElement Items)? ListIn(JsonElement element)
    {
        foreach (JsonProperty member in element.EnumerateObject().Where(JsonLeaves.HasSoundName))
        {
            JsonElement first =
                member.Value.ValueKind == JsonValueKind.Array
                    ? member.Value.EnumerateArray().FirstOrDefault()
                    : default;
            if (IsObject(first) && JsonLeaves.Of(first).Exists(leaf => RawColumn.IsTime(leaf.Value)))
            {
                return (member.Name, member.Value);
            }

            if (IsObject(member.Value) && ListIn(member.Value) is var (path, items))
            {
                return ($"{member.Name}.{path}", items);
            }
        }

        return null;
    }

    private sealed class JsonRows : IRecordTaker
    {
        public List<ILookup<string, string>> Rows { get; } = [];

        /// <summary>The fields of the object whose list is being read.</summary>
        public List<(string Path, string Value)> Around { get; set; } = [];

        public string? List { get; private set; }

        public bool HoldsChanges { get; private set; }

        public bool LacksTypes { get; private set; }

        public void Take(Record record, ReadOnlySpan<byte> json)
        {
            HoldsChanges |= record.Change is not null;
            LacksTypes |= record.Change is { LacksTypes: true };
            if (json.IsEmpty || record.Change is { IsGone: true })
            {
                return;
            }

            using var document = JsonDocument.Parse(json.ToArray(), JsonLeaves.Options);
            (string Path, JsonElement Items)? list = ListIn(document.RootElement);
            List ??= list?.Path;
            Rows.AddRange(
                (list?.Items.EnumerateArray().Where(IsObject) ?? [document.RootElement]).Select(row =>
                    JsonLeaves.Of(row).Concat(Around).ToLookup(leaf => leaf.Path, leaf => leaf.Value)
                )
            );
        }

        public void Refuse(string reason) => HoldsChanges |= reason.Contains("tombstone", StringComparison.Ordinal);
    }
}
