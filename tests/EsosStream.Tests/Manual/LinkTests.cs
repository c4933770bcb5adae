using System.Text.RegularExpressions;
using EsosStream.Testing;

namespace EsosStream.Tests.Manual;

public class LinkTests
{
    [Fact]
    public void Every_link_in_the_manual_leads_to_a_file_and_a_heading()
    {
        string[] pages =
        [
            .. Directory.GetFiles(Repository.Root, "*.md"),
            .. Directory.GetFiles(Repository.PathOf("docs"), "*.md", SearchOption.AllDirectories),
        ];
        (string Page, string Link)[] links =
        [
            .. from page in pages
            from link in Regex.Matches(File.ReadAllText(page), @"\]\((?!https?:)([^)\s]+)\)")
            select (page, link.Groups[1].Value),
        ];

        Assert.NotEmpty(links);
        Assert.All(links, link => Assert.True(Leads(link.Page, link.Link)));
    }

    private static bool Leads(string page, string link)
    {
        string[] parts = link.Split('#');
        string target = parts[0] == "" ? page : Path.Join(Path.GetDirectoryName(page), parts[0]);
        return Path.Exists(target) && (parts.Length == 1 || Anchors(target).Contains(parts[1]));
    }

    private static IEnumerable<string> Anchors(string page) =>
        File.ReadLines(page)
            .Where(line => line.StartsWith('#'))
            .Select(line => Regex.Replace(line.ToLowerInvariant(), @"[^\w -]", "").Trim().Replace(' ', '-'));
}
