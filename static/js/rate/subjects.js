// The screen knows each subject by one number, as the server does: a line's or a subsystem's id, or minus an effect's.
export const isEffect = (subject) => subject < 0;

export const effectSubject = (id) => -id;

export const subjectOf = ({ type, id }) => (type === "effect" ? effectSubject(id) : id);

// A subject as the API takes it. `name` is the field for one that is not an effect.
export const reference = (subject, name) => (isEffect(subject) ? { effect: -subject } : { [name]: subject });
