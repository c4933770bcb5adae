using EsosStream.Formats.Records;

namespace EsosStream.Formats.Samples;

/// <summary>Tells a good sample from one that says nothing.</summary>
/// <param name="good">The qualities that a mapping lists as good; empty for the usual ones.</param>
internal sealed class Qualities(IEnumerable<string> good)
{
    private const StringComparison AnyCase = StringComparison.OrdinalIgnoreCase;

    private readonly HashSet<string> listed = [.. good.Select(quality => ValueTable.Canonical(quality))];

    /// <summary>Whether it is what a historian writes in place of a value that it does not have.</summary>
    public static bool IsMissing(Cell value) =>
        value.IsBlank
        || value.Text.StartsWith("bad", AnyCase)
        || Names.Loose(value.Text)
            is "i/o timeout"
                or "comm fail"
                or "no data"
                or "no sample"
                or "not connect"
                or "pt created"
                or "scan off"
                or "shutdown"
                or "intf shut"
                or "calc failed"
                or "???";

    public bool IsGood(Cell quality)
    {
        if (quality.IsEmpty)
        {
            return true;
        }

        if (listed.Count > 0)
        {
            return listed.Contains(ValueTable.Canonical(quality.Text));
        }

        // In OPC DA, 192 is good and the lower bits give detail. Telegraf writes OPC UA's code after some words.
        return ValueTable.NumberOf(quality.Text) is { } number
            ? number is 1 or (>= 192 and < 256)
            : quality.Text.StartsWith("good", AnyCase)
                || quality.Text.Equals("ok", AnyCase)
                || quality.Text.EndsWith("(0x0)", AnyCase);
    }
}
