using AggregationService.Core.Sessions;
using AggregationService.Storage.Model;
using Microsoft.EntityFrameworkCore;

namespace AggregationService.Storage.Sessions.Writes;

/// <summary>Writes the parts of a session that no round touches, within a commit that holds its row.</summary>
internal static class SetupRows
{
    public static string Folded(string text) => text.Normalize().ToUpperInvariant();

    public static string SearchText(string id, IReadOnlyDictionary<string, string> labels) =>
        Folded(string.Join('\n', labels.Values.Prepend(id)));

    public static void Update(StoreContext context, SessionRow session) =>
        context
            .Sessions.Where(row => row.Id == session.Id)
            .ExecuteUpdate(columns =>
                columns
                    .SetProperty(row => row.Options, session.Options)
                    .SetProperty(row => row.Labels, session.Labels)
                    .SetProperty(row => row.SearchText, session.SearchText)
                    .SetProperty(row => row.Experts, session.Experts)
                    .SetProperty(row => row.Amendments, session.Amendments)
                    .SetProperty(row => row.Keep, session.Keep)
            );

    public static void ReplaceLabels(StoreContext context, string id, IReadOnlyDictionary<string, string> labels)
    {
        context.Labels.Where(row => row.SessionId == id).ExecuteDelete();
        context.Labels.AddRange(
            labels.Select(label => new LabelRow
            {
                SessionId = id,
                Name = label.Key,
                Value = label.Value,
            })
        );
        context.SaveChanges();
    }

    public static void ReplaceCut(StoreContext context, string id, Checkpoint cut) =>
        context.Database.ExecuteSql(
            $"""
            INSERT INTO cuts (session_id, last_scored, state) VALUES ({id}, {cut.Position}, {cut.State})
            ON CONFLICT (session_id) DO UPDATE SET last_scored = excluded.last_scored, state = excluded.state
            """
        );
}
