using System.Text.Json;
using EsosStream.Formats.Records;

namespace EsosStream.Formats.Messages;

/// <summary>Debezium's account of one change to a table, as places in its JSON.</summary>
internal sealed class ChangeEnvelope
{
    private const double MicrosecondsPerMillisecond = 1000;

    private char operation;
    private Range? before;
    private Range? after;
    private double? microseconds;
    private double? milliseconds;

    /// <summary>Why it cannot be followed, or null.</summary>
    public string? Fault(ReadOnlySpan<byte> json) =>
        operation switch
        {
            't' => "the table was truncated; the events of its rows still stand",
            'd' when !IsRow(json, before) => "the delete does not say which row has gone",
            not 'd' when !IsRow(json, after) => "the change holds no row under 'after'",
            _ => null,
        };

    /// <summary>Null if the object is none. Kafka Connect may have put it under <c>payload</c>.</summary>
    /// <param name="json">One valid object.</param>
    public static ChangeEnvelope? Find(ReadOnlySpan<byte> json)
    {
        if (json.IndexOf("\"op\""u8) < 0)
        {
            return null;
        }

        var reader = new Utf8JsonReader(json, new() { MaxDepth = Limits.Depth, AllowTrailingCommas = true });
        var found = new ChangeEnvelope();
        try
        {
            reader.Read();
            found.ReadMembers(ref reader);
        }
        catch (InvalidOperationException)
        {
            // A name with broken Unicode, which Debezium does not write.
            return null;
        }

        bool hasTime = (found.microseconds ?? found.milliseconds) is not null;
        bool hasRows = found.operation == 't' || (found.before ?? found.after) is not null;
        return found.operation is 'c' or 'r' or 'u' or 'd' or 't' && hasTime && hasRows ? found : null;
    }

    /// <summary>
    /// The row as it was, if that is given, and as it is. Each comes with an envelope that has it under
    /// <c>after</c>, so that a mapping whose paths begin there reads both.
    /// </summary>
    public List<(byte[] Row, byte[] Envelope, RowChange Change)> Rows(ReadOnlySpan<byte> json)
    {
        // Within one tick of the connector's clock, an insert goes before an update, and that before a delete.
        double revision =
            (microseconds ?? (milliseconds * MicrosecondsPerMillisecond))!.Value
            + Math.Max(0, "cud".IndexOf(operation, StringComparison.Ordinal));
        List<(byte[], byte[], RowChange)> rows = [];
        if (IsRow(json, before))
        {
            ReadOnlySpan<byte> row = json[before!.Value];
            byte[] envelope = after is { } place ? [.. json[..place.Start], .. row, .. json[place.End..]] : [.. json];
            rows.Add(([.. row], envelope, new(revision, IsGone: true, ReplacesUnknown: false)));
        }

        if (operation != 'd')
        {
            bool replacesUnknown = operation == 'u' && rows.Count == 0;
            rows.Add(([.. json[after!.Value]], [.. json], new(revision, IsGone: false, replacesUnknown)));
        }

        return rows;
    }

    private static bool IsRow(ReadOnlySpan<byte> json, Range? place) => place is { } known && json[known][0] == '{';

    private static double? TimeOf(ref Utf8JsonReader reader) =>
        reader.TokenType == JsonTokenType.Number && reader.TryGetInt64(out long time) && time >= 0 ? time : null;

    private void ReadMembers(ref Utf8JsonReader reader)
    {
        while (reader.Read() && reader.TokenType == JsonTokenType.PropertyName)
        {
            string name = reader.GetString()!;
            reader.Read();
            int start = (int)reader.TokenStartIndex;
            if (name == "payload" && reader is { TokenType: JsonTokenType.StartObject, CurrentDepth: 1 })
            {
                ReadMembers(ref reader);
                continue;
            }

            reader.Skip();
            switch (name)
            {
                case "op" when reader is { TokenType: JsonTokenType.String, ValueSpan: [var letter] }:
                    operation = (char)letter;
                    break;
                case "before":
                    before = start..(int)reader.BytesConsumed;
                    break;
                case "after":
                    after = start..(int)reader.BytesConsumed;
                    break;
                case "ts_us":
                    microseconds = TimeOf(ref reader);
                    break;
                case "ts_ms":
                    milliseconds = TimeOf(ref reader);
                    break;
                default:
                    break;
            }
        }
    }
}
