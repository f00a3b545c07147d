using System.Text.RegularExpressions;
using NodaTime;

namespace AggregationService.Tables.Times;

/// <summary>What may follow a time of day: an offset from UTC, a usual abbreviation, or a zone's name.</summary>
internal static partial class Zones
{
    private const int MostMinutes = 14 * 60;

    /// <summary>The minutes by which the zone is ahead of UTC at that time; null if it is no zone.</summary>
    public static int? MinutesAhead(string zone, LocalDateTime time)
    {
        if (WrittenOffset().Match(zone) is { Success: true, Groups: var parts })
        {
            var minutes = (60 * TimeText.Number(parts["hours"])) + TimeText.Number(parts["minutes"]);
            var sign = parts["sign"].Value == "+" ? 1 : -1;
            return minutes <= MostMinutes ? sign * minutes : null;
        }

        return (60 * HoursAhead(zone)) ?? Named(zone.Trim('[', ']'))?.AtLeniently(time).Offset.Seconds / 60;
    }

    /// <summary>A zone such as <c>Europe/Berlin</c>.</summary>
    public static DateTimeZone? Named(string name) =>
        name.Contains('/') ? DateTimeZoneProviders.Tzdb.GetZoneOrNull(name) : null;

    private static int? HoursAhead(string abbreviation) =>
        abbreviation.ToUpperInvariant() switch
        {
            "Z" or "UTC" or "GMT" or "WET" => 0,
            "CET" or "MEZ" or "BST" or "WEST" => 1,
            "CEST" or "MESZ" or "EET" => 2,
            "EEST" => 3,
            "JST" => 9,
            "AEST" => 10,
            "AEDT" => 11,
            "EDT" => -4,
            "EST" or "CDT" => -5,
            "CST" or "MDT" => -6,
            "MST" or "PDT" => -7,
            "PST" => -8,
            _ => null,
        };

    [GeneratedRegex(@"^(UTC|GMT)?(?<sign>[-+−])(?<hours>[0-9]{1,2})(:?(?<minutes>[0-5][0-9]))?( ?\[.+\]| [A-Z]+)?$")]
    private static partial Regex WrittenOffset();
}
