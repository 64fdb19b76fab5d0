;;; eglot-test.el --- The manual's lines for Emacs  -*- lexical-binding: t -*-

(require 'ert)
(require 'package)
(package-initialize)

(with-temp-buffer
  (insert-file-contents "docs/editors.md")
  (re-search-forward "^```elisp\n\\([^`]*\\)```")
  (eval (read (concat "(progn " (match-string 1) ")")) t))

(defun orf-test-wait (condition)
  "Serve the server until CONDITION returns non-nil, and return that."
  (let ((deadline (+ (float-time) (string-to-number (or (getenv "ORF_PATIENCE") "180"))))
        value)
    (while (not (setq value (funcall condition)))
      (should (< (float-time) deadline))
      (accept-process-output nil 0.05))
    value))

(defun orf-test-warnings ()
  "The lines that have a warning."
  (flymake-start)
  (cl-loop for found in (flymake-diagnostics)
           when (eq (flymake-diagnostic-type found) 'eglot-warning)
           collect (line-number-at-pos (flymake-diagnostic-beg found))))

(defun orf-test-code-action (prefix)
  "Run the code action at point whose title starts with PREFIX."
  (let ((last-nonmenu-event t)
        (completing-read-function
         (lambda (_prompt choices &rest _) (car (all-completions prefix choices)))))
    (call-interactively #'eglot-code-actions)))

(ert-deftest orf-warning-counterexample-and-fix ()
  (let ((project (make-temp-file "orf-emacs" t))
        (eglot-confirm-server-initiated-edits nil))
    (copy-directory "tests/models" project nil t t)
    (find-file (expand-file-name "release_then_read.orf" project))
    ;; `eglot-ensure' connects once the command that opened the file is over.
    (run-hooks 'post-command-hook)
    (orf-test-wait (lambda () (equal (orf-test-warnings) '(15))))

    (search-forward "lock.rel")
    (orf-test-code-action "Find counterexample")
    ;; This eglot cannot be asked to open a file, so the server names it in a message.
    (let ((report (orf-test-wait
                   (lambda ()
                     (with-current-buffer "*Messages*"
                       (goto-char (point-min))
                       (and (re-search-forward "/[^ \n]*\\.txt" nil t) (match-string 0)))))))
      (with-temp-buffer
        (insert-file-contents report)
        (should (search-forward "stale read"))))

    (orf-test-code-action "Insert")
    (should (string-search "lock.release();\n    barrier();\n" (buffer-string)))
    (eglot--signal-textDocument/didChange)
    (orf-test-wait (lambda () (null (orf-test-warnings))))
    (eglot-shutdown (eglot-current-server))))
