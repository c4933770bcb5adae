using System.IO.Compression;
using System.Xml;
using System.Xml.Linq;
using EsosStream.Formats.Records;

namespace EsosStream.Formats.Tables;

/// <summary>
/// The cells of an xlsx sheet that the library misreports: it shows a formula without a result as empty, and gives an
/// ISO date a zone that it does not have.
/// </summary>
internal static class SheetMarkup
{
    /// <summary>By row and column, from 0. Empty for a workbook that is no zip archive of XML.</summary>
    public static Dictionary<(int Row, int Column), (CellKind Kind, string Text)> Read(Stream stream, string sheet)
    {
        Dictionary<(int, int), (CellKind, string)> cells = [];
        if (stream.ReadByte() != 'P')
        {
            return cells;
        }

        stream.Position = 0;
        using var archive = new ZipArchive(stream, ZipArchiveMode.Read, leaveOpen: true);
        if (PartOf(archive, sheet) is not { } part)
        {
            return cells;
        }

        using var xml = XmlReader.Create(part.Open(), new() { CloseInput = true });
        (int row, int column) = (-1, -1);
        while (xml.Read())
        {
            if (xml is { NodeType: XmlNodeType.Element, LocalName: "row" })
            {
                (row, column) = (int.TryParse(xml.GetAttribute("r"), out int number) ? number - 1 : row + 1, -1);
            }
            else if (xml is { NodeType: XmlNodeType.Element, LocalName: "c" })
            {
                column = ColumnOf(xml.GetAttribute("r")) ?? column + 1;
                if (Misreported(xml) is { } cell)
                {
                    cells[(row, column)] = cell;
                }
            }
        }

        return cells;
    }

    private static (CellKind, string)? Misreported(XmlReader xml)
    {
        string? type = xml.GetAttribute("t");
        (bool hasFormula, string value, string inside) = (false, "", "");
        for (
            int depth = xml.Depth;
            (xml.Depth > depth || xml is { NodeType: XmlNodeType.Element, IsEmptyElement: false }) && xml.Read();

        )
        {
            inside = xml.NodeType == XmlNodeType.Element ? xml.LocalName : inside;
            hasFormula |= inside == "f";
            value = inside == "v" && xml.NodeType == XmlNodeType.Text ? xml.Value : value;
        }

        return (type, value) switch
        {
            ("d", not "") => (CellKind.Date, value.Trim()),
            (not ("str" or "inlineStr"), "") when hasFormula => (CellKind.Formula, "=FORMULA"),
            _ => null,
        };
    }

    private static int? ColumnOf(string? reference) =>
        reference
            ?.TakeWhile(char.IsAsciiLetterUpper)
            .Take(3)
            .Aggregate(0, (sum, letter) => (26 * sum) + letter - 'A' + 1) - 1;

    private static ZipArchiveEntry? PartOf(ZipArchive archive, string sheet)
    {
        string? id = Find(archive, "xl/workbook.xml", "name", sheet, "id");
        string? target = Find(archive, "xl/_rels/workbook.xml.rels", "Id", id, "Target");
        return target is null || !target.EndsWith(".xml", StringComparison.OrdinalIgnoreCase)
            ? null
            : archive.GetEntry(target.StartsWith('/') ? target[1..] : $"xl/{target}");
    }

    /// <summary>The wanted attribute of the element whose key has this value.</summary>
    private static string? Find(ZipArchive archive, string part, string key, string? value, string wanted)
    {
        if (value is null || archive.GetEntry(part) is not { } entry)
        {
            return null;
        }

        using var xml = XmlReader.Create(entry.Open(), new() { CloseInput = true });
        return XDocument
            .Load(xml)
            .Descendants()
            .Where(element => (string?)element.Attribute(key) == value)
            .Attributes()
            .FirstOrDefault(attribute => attribute.Name.LocalName == wanted)
            ?.Value;
    }
}
