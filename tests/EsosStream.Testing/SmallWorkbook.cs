using System.IO.Compression;
using System.Text;

namespace EsosStream.Testing;

/// <summary>The least that makes an xlsx file.</summary>
public static class SmallWorkbook
{
    private const string Schemas = "http://schemas.openxmlformats.org";

    /// <param name="sheets">Each with its rows, whose cells stand between commas.</param>
    public static string Write(string path, params (string Name, string[] Rows)[] sheets)
    {
        using ZipArchive zip = ZipFile.Open(path, ZipArchiveMode.Create);
        void Add(string name, string xml)
        {
            using Stream part = zip.CreateEntry(name).Open();
            part.Write(Encoding.UTF8.GetBytes(xml));
        }

        string Each(Func<string, int, string> element) =>
            string.Concat(sheets.Select(sheet => sheet.Name).Select(element));
        Add(
            "xl/workbook.xml",
            $"<workbook xmlns='{Schemas}/spreadsheetml/2006/main' xmlns:r='{Schemas}/officeDocument/2006/relationships'>"
                + $"<sheets>{Each((name, n) => $"<sheet name='{name}' sheetId='{n + 1}' r:id='r{n}'/>")}</sheets></workbook>"
        );
        const string Type = $"{Schemas}/officeDocument/2006/relationships/worksheet";
        Add(
            "xl/_rels/workbook.xml.rels",
            $"<Relationships xmlns='{Schemas}/package/2006/relationships'>"
                + $"{Each((_, n) => $"<Relationship Id='r{n}' Type='{Type}' Target='s{n}.xml'/>")}</Relationships>"
        );
        foreach ((int n, (_, string[] rows)) in sheets.Index())
        {
            Add(
                $"xl/s{n}.xml",
                $"<worksheet xmlns='{Schemas}/spreadsheetml/2006/main'>"
                    + $"<sheetData>{string.Concat(rows.Select(Row))}</sheetData></worksheet>"
            );
        }

        return path;
    }

    private static string Row(string cells) =>
        $"<row>{string.Concat(cells.Split(',').Select(cell => $"<c t='inlineStr'><is><t>{cell}</t></is></c>"))}</row>";
}
