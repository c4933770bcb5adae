using System.Globalization;

namespace EsosStream.Formats.Records;

internal static class SystemName
{
    /// <summary>The name in a cell. The number 7.0 is the system 7.</summary>
    public static ReadOnlySpan<char> Of(Cell cell) =>
        cell.Kind == CellKind.Number
        && cell.Text.ContainsAny('.', 'e', 'E')
        && decimal.TryParse(cell.Text, NumberStyles.Float, CultureInfo.InvariantCulture, out decimal id)
            ? id.ToString("0.############################", CultureInfo.InvariantCulture)
            : cell.Text;
}
